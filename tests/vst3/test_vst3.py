"""The bundled VST3 in pedalboard, a host built on JUCE. SETPOINT_VST3 names another bundle."""

import os
import re
import unittest
from pathlib import Path
from typing import Any

import numpy as np
import pedalboard
from numpy.typing import NDArray

RATE = 48_000
BUNDLE = Path(os.environ.get("SETPOINT_VST3", "target/bundled/Setpoint.vst3")).resolve()

Audio = NDArray[np.float32]
Message = tuple[bytes, float]

# pedalboard tries a thousand values of each parameter on loading, which takes minutes for them all.
# It skips those that match this: all but the few that are used here.
USED = "Osc 1 Kp|Osc 1 Artist|Amp Kf|Voice Pitch"
pedalboard._pedalboard.PARAMETER_NAME_REGEXES_TO_IGNORE.add(re.compile(f"(?!({USED})$)"))


def load() -> Any:
    return pedalboard.load_plugin(str(BUNDLE))


def sine() -> Any:
    """A sine that ends soon after its key."""
    plugin = load()
    plugin.osc_1_artist = "Sine"
    plugin.parameters["amp_kf"].raw_value = 1.0
    return plugin


def midi(seconds: float, *data: int) -> Message:
    return bytes(data), seconds


def play(plugin: Any, seconds: float, *messages: Message, reset: bool = True) -> Audio:
    audio = plugin(list(messages), duration=seconds, sample_rate=RATE, buffer_size=512, reset=reset)
    return np.asarray(audio[0], dtype=np.float32)


def span(audio: Audio, start: float, end: float) -> Audio:
    return audio[round(start * RATE) : round(end * RATE)]


def partial(audio: Audio, key: float) -> float:
    """The amplitude at the pitch of a key."""
    window = np.hanning(len(audio))
    cycles = 440 * 2 ** ((key - 69) / 12) * np.arange(len(audio)) / RATE
    return float(2 * abs(np.sum(audio * window * np.exp(-2j * np.pi * cycles))) / window.sum())


def pitch(audio: Audio) -> float:
    """The pitch of a lone sine, as a key number."""
    before = np.flatnonzero((audio[:-1] < 0) & (audio[1:] >= 0))
    crossings = before + audio[before] / (audio[before] - audio[before + 1])
    return float(69 + 12 * np.log2(RATE / np.diff(crossings).mean() / 440))


class Vst3(unittest.TestCase):
    def test_a_note_starts_on_time_in_tune_and_ends_in_silence(self) -> None:
        plugin = sine()
        self.assertTrue(plugin.is_instrument)
        audio = play(plugin, 1, midi(0.1, 0x90, 64, 100), midi(0.5, 0x80, 64, 64))
        self.assertAlmostEqual(np.flatnonzero(abs(audio) > 1e-3)[0] / RATE, 0.1, delta=0.003)
        self.assertAlmostEqual(pitch(span(audio, 0.2, 0.5)), 64, delta=0.001)
        self.assertFalse(span(audio, 0.9, 1).any())

    def test_lifting_the_pedal_releases_only_the_keys_that_are_up(self) -> None:
        down = midi(0, 0xB0, 64, 127), midi(0, 0x90, 60, 127), midi(0, 0x90, 72, 127)
        audio = play(sine(), 1, *down, midi(0.1, 0x80, 60, 64), midi(0.5, 0xB0, 64, 0))
        self.assertGreater(partial(span(audio, 0.3, 0.5), 60), 0.1)
        self.assertLess(partial(span(audio, 0.8, 1), 60), 1e-4)
        self.assertGreater(partial(span(audio, 0.8, 1), 72), 0.1)

    def test_bend_reaches_its_range_and_its_centre_is_in_tune(self) -> None:
        bends = midi(0, 0xE0, 127, 127), midi(0.3, 0xE0, 0, 0), midi(0.6, 0xE0, 0, 64)
        audio = play(sine(), 0.9, midi(0, 0x90, 69, 127), *bends)
        self.assertAlmostEqual(pitch(span(audio, 0.2, 0.3)), 71, delta=0.01)
        self.assertAlmostEqual(pitch(span(audio, 0.5, 0.6)), 67, delta=0.01)
        self.assertAlmostEqual(pitch(span(audio, 0.8, 0.9)), 69, delta=0.001)

    def test_automating_kp_darkens_a_held_note(self) -> None:
        plugin = load()
        bright = span(play(plugin, 0.3, midi(0, 0x90, 57, 127)), 0.2, 0.3)
        plugin.parameters["osc_1_kp"].raw_value = 1 / 3
        dark = span(play(plugin, 0.3, reset=False), 0.2, 0.3)
        self.assertEqual(plugin.parameters["osc_1_kp"].string_value, "0.009")
        # P alone is a one-pole low-pass, here at 254 Hz.
        for key, hertz in (57, 220), (93, 1760):
            gain = partial(dark, key) / partial(bright, key)
            self.assertAlmostEqual(gain * np.hypot(1, hertz / 254), 1, delta=0.03)

    def test_a_state_brings_its_sound_to_another_instance(self) -> None:
        note = midi(0, 0x90, 48, 127)
        first, second = sine(), load()
        first.parameters["voice_pitch"].raw_value = 0.625
        saved = play(first, 0.3, note)
        second.raw_state = first.raw_state
        restored = play(second, 0.3, note)
        self.assertAlmostEqual(pitch(span(restored, 0.1, 0.3)), 60, delta=0.001)
        np.testing.assert_array_equal(restored, saved)
