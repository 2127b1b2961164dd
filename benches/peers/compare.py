"""Setpoint's CPU cost and aliasing beside other synthesizers. docs/performance.md has the set-up."""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from hosts import RATE, Audio
from numpy.typing import NDArray
from synths import SYNTHS

CHORD = [48 + 2 * k + k // 6 for k in range(16)]


def hertz(key: int) -> float:
    return float(440 * 2 ** ((key - 69) / 12))


def power(audio: Audio) -> NDArray[np.float64]:
    """The spectrum of the last second, in bins of 1 Hz."""
    return np.abs(np.fft.rfft(audio[-RATE:] * np.kaiser(RATE, 20))) ** 2


def cost(name: str, sound: str, notes: str) -> float:
    """Nanoseconds per note and frame."""
    keys = [60] if notes == "1" else CHORD
    audio, nanoseconds = SYNTHS[name](sound == "full", keys, 10)
    levels = [power(audio)[int(hertz(key)) - 2 :][:6].max() for key in keys]
    if min(levels) <= max(0.02 * statistics.median(levels), 1e-6):
        raise RuntimeError(f"{name} did not play every note")
    return nanoseconds / len(audio) / len(keys)


def aliasing(name: str, key: str) -> float:
    """The plain saw's power between its harmonics over that on them, 20 Hz to 20 kHz, in dB."""
    bins, pitch = np.arange(20, 20000), hertz(int(key))
    spectrum = power(SYNTHS[name](False, [int(key)], 2.5)[0])[bins]
    harmonic = np.abs(bins - np.round(bins / pitch) * pitch) <= 10
    return float(10 * np.log10(spectrum[~harmonic].sum() / spectrum[harmonic].sum()))


def apart(*arguments: str) -> float:
    """Measures in a new process, with no network (ZynAddSubFX opens a port) and an empty home."""
    with tempfile.TemporaryDirectory() as home:
        for folder in ".local/share", ".config":
            (Path(home) / folder).mkdir(parents=True)
        command = ["unshare", "--net", "--map-root-user", sys.executable, __file__, *arguments]
        run = subprocess.run(
            command, env=os.environ | {"HOME": home}, capture_output=True, text=True, check=False
        )
    if "RESULT" not in run.stdout:
        sys.exit(f"{' '.join(arguments)} failed: {run.stderr.strip()}")
    return float(run.stdout.split("RESULT")[1].split()[0])


def main() -> None:
    if sys.argv[1:]:
        figure = cost(*sys.argv[2:]) if sys.argv[1] == "cost" else aliasing(*sys.argv[2:])
        print("RESULT", figure, flush=True)
        os._exit(0)  # Some of the plugins hang or crash when Python unloads them.
    for sound, notes in ("plain", "16"), ("full", "16"), ("plain", "1"):
        names = [name for name in SYNTHS if name != "vital" or notes == "1"]
        rounds = [[apart("cost", name, sound, notes) for name in names] for _ in range(3)]
        costs = [statistics.median(column) for column in zip(*rounds)]
        listed = ", ".join(f"{name} {ns:.1f}" for name, ns in zip(names, costs))
        print(f"{sound}/{notes}: {listed} ns; ratio {costs[0] / min(costs[1:]):.2f}")
    for name in "setpoint", "vital":
        figures = [f"{apart('aliasing', name, key):.0f}" for key in ("60", "84", "96", "108")]
        print(f"{name}'s saw at MIDI 60, 84, 96 and 108: {', '.join(figures)} dB")


if __name__ == "__main__":
    main()
