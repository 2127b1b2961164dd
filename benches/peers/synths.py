"""The same two sounds on each synthesizer.

"plain" is one saw and an amp envelope. With `full` there are two saws and a low-pass filter, which
for Setpoint means two resonant loops. Each function returns the left channel and its CPU time in ns.
"""

import copy
import os
import re
import resource
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from hosts import BLOCK, RATE, VELOCITY, Audio, Lv2, Vst2

TARGET = Path(__file__).resolve().parents[2] / "target"
Played = tuple[Audio, float]


def setpoint(full: bool, keys: list[int], seconds: float) -> Played:
    return setpoint_command(keys, seconds) if full else setpoint_plugin(keys, seconds)


def setpoint_plugin(keys: list[int], seconds: float) -> Played:
    import pedalboard

    # Probing each of the hidden MIDI controller parameters would take minutes.
    pedalboard._pedalboard.PARAMETER_NAME_REGEXES_TO_IGNORE.add(re.compile(r"MIDI Ch\. "))
    plugin = pedalboard.load_plugin(str(TARGET / "bundled/Setpoint.vst3"))
    events: list[Any] = [(bytes([0x90, key, VELOCITY]), 0.0) for key in keys]
    start = time.process_time_ns()
    audio = plugin(events, duration=seconds, sample_rate=RATE, buffer_size=BLOCK, reset=False)
    return audio[0], time.process_time_ns() - start


def setpoint_command(keys: list[int], seconds: float) -> Played:
    """The whole process counts, with its start-up and its file."""
    settings = [f"osc{n}.{gain}" for n in (1, 2) for gain in ("kp=0.1", "ki=0.01", "kd=0.05")]
    settings += ["osc2.level=1", "osc2.ratio=1.004", "volume=-24"]
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "out.wav"
        command = [str(TARGET / "release/setpoint"), "render", "-o", str(output)]
        command += [f"--note={','.join(map(str, keys))}", f"--hold={seconds + 1}"]
        command += [f"--length={seconds}", *(f"--set={setting}" for setting in settings)]
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run(command, check=True, capture_output=True)
        spent = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        samples = output.read_bytes()[-8 * int(seconds * RATE) :]
    return np.frombuffer(samples, np.float32)[::2], spent * 1e9


def amsynth(full: bool, keys: list[int], seconds: float) -> Played:
    """It computes both of its oscillators, whatever the mix."""
    host = Vst2("/usr/lib/vst/amsynth_vst.so")
    host.set({f"osc{n}_waveform": 0.5 for n in (1, 2)} | {f"osc{n}_pulsewidth": 1 for n in (1, 2)})
    host.set({"amp_sustain": 1, "reverb_wet": 0, "distortion_crunch": 0, "master_vol": 0.2})
    host.set({"osc_mix": 0.5 * full, "osc2_detune": 0.5 + 0.01 * full})
    host.set({"filter_type": 1 - full, "filter_cutoff": 0.8})
    return host.play(keys, seconds)


def zynaddsubfx(full: bool, keys: list[int], seconds: float) -> Played:
    def find(parent: ElementTree.Element, path: str) -> ElementTree.Element:
        return parent.findall(path)[0]

    host = Vst2("/usr/lib/vst/ZynAddSubFX.so")
    state, closing = host.state(), b"</ZynAddSubFX-data>"
    start, end = state.index(b"<ZynAddSubFX-data"), state.index(closing) + len(closing)
    root = ElementTree.fromstring(state[start:end])
    part = find(root, "MASTER/PART[@id='0']")
    synth = find(part, ".//ADD_SYNTH_PARAMETERS")
    first = find(synth, "VOICE[@id='0']")
    find(part, "*[@name='key_limit']").set("value", "32")
    find(first, "OSCIL/*[@name='base_function']").set("value", "4")  # The saw.
    find(first, "*[@name='filter_bypass']").set("value", "no" if full else "yes")
    if full:
        second = copy.deepcopy(first)
        second.set("id", "1")
        find(second, "FREQUENCY_PARAMETERS/*[@name='detune']").set("value", "9500")
        synth.remove(find(synth, "VOICE[@id='1']"))
        synth.append(second)
    host.load(state[:start] + ElementTree.tostring(root) + state[end:])
    return host.play(keys, seconds)


def synthv1(full: bool, keys: list[int], seconds: float) -> Played:
    """Its second layer listens to another channel. The first always computes two oscillators."""
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    values: dict[str, float] = {"DCO1_BANDL1": 1, "DCO1_BANDL2": 1, "LFO1_ENABLED": 0}
    values |= {"DEF2_CHANNEL": 16, "DYN1_LIMITER": 0}
    values |= {"DCO1_BALANCE": full - 1, "DCO1_DETUNE": 0.1 * full, "DCF1_ENABLED": full}
    return Lv2(Path("/usr/lib/lv2/synthv1.lv2/synthv1.so"), values).play(keys, seconds)


def vital(full: bool, keys: list[int], seconds: float) -> Played:
    """Vital's engine through the `vita` package, which plays one note at a time."""
    import vita

    synth = vita.Synth()
    synth.set_sample_rate(RATE)
    more = {"osc_2_on": 1, "osc_2_destination": 0, "osc_2_tune": 0.07}
    more |= {"filter_1_on": 1, "filter_1_cutoff": 96}
    for name, value in ({"polyphony": 32} | (more if full else {})).items():
        synth.get_controls()[name].set(float(value))
    start = time.process_time_ns()
    audio = synth.render(keys[0], VELOCITY / 127, seconds + 1, seconds + 0.01)
    return audio[0, : int(seconds * RATE)], time.process_time_ns() - start


SYNTHS = {play.__name__: play for play in (setpoint, zynaddsubfx, amsynth, synthv1, vital)}
