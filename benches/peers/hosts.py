"""Just enough of a VST2 and an LV2 host to play a chord and time it."""

import ctypes as C
import re
import struct
import time
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

RATE, BLOCK, VELOCITY = 48000, 512, 100
Audio = NDArray[np.float32]
Pointer = C.c_void_p


class BlockHost:
    def __init__(self) -> None:
        self.outputs: Audio = np.zeros((2, BLOCK), np.float32)
        self.inputs: Audio = np.zeros((2, BLOCK), np.float32)

    def press(self, keys: list[int]) -> None:
        raise NotImplementedError

    def process(self) -> None:
        raise NotImplementedError

    def play(self, keys: list[int], seconds: float) -> tuple[Audio, float]:
        """The left channel, and the nanoseconds of CPU that it took."""
        for _ in range(20):  # Smoothed parameters have to arrive first.
            self.process()
        self.press(keys)
        audio = np.empty((int(seconds * RATE) // BLOCK, BLOCK), np.float32)
        left, start = self.outputs[0], time.process_time_ns()
        for block in range(len(audio)):
            self.process()
            audio[block] = left
        return audio.ravel(), time.process_time_ns() - start


class Effect(C.Structure):
    """The start of a VST2 plugin's description of itself."""

    _fields_ = [
        ("magic", C.c_int),
        ("dispatch", Pointer),
        ("accumulate", Pointer),
        ("set", Pointer),
        ("get", Pointer),
        ("programs", C.c_int),
        ("parameters", C.c_int),
        ("unused", C.c_byte * 72),
        ("process", Pointer),
    ]


Dispatch = C.CFUNCTYPE(C.c_ssize_t, Pointer, C.c_int, C.c_int, C.c_ssize_t, Pointer, C.c_float)
# A plugin asks for the interface's version, the sample rate and the block size.
ANSWER = Dispatch(lambda _, code, *rest: {1: 2400, 16: RATE, 17: BLOCK}.get(code, 0))
OPEN, NAME, SET_RATE, SET_BLOCK, POWER, GET_STATE, SET_STATE, EVENTS = 0, 8, 10, 11, 12, 23, 24, 25


class Vst2(BlockHost):
    def __init__(self, path: str) -> None:
        super().__init__()
        library = C.CDLL(path)
        entry = getattr(library, "VSTPluginMain", None) or library.main
        entry.restype, entry.argtypes = Pointer, [Dispatch]
        self.handle = entry(ANSWER)
        self.effect = Effect.from_address(self.handle)
        self.run = C.CFUNCTYPE(None, Pointer, Pointer, Pointer, C.c_int)(self.effect.process)
        self.buffers = [
            (Pointer * 2)(*[channel.ctypes.data for channel in side])
            for side in (self.inputs, self.outputs)
        ]
        self.call(OPEN)
        self.call(SET_RATE, option=RATE)
        self.call(SET_BLOCK, value=BLOCK)
        self.call(POWER, value=1)

    def call(
        self, code: int, index: int = 0, value: int = 0, data: Any = None, option: float = 0
    ) -> int:
        return int(Dispatch(self.effect.dispatch)(self.handle, code, index, value, data, option))

    def set(self, values: dict[str, float]) -> None:
        setter = C.CFUNCTYPE(None, Pointer, C.c_int, C.c_float)(self.effect.set)
        for index in range(self.effect.parameters):
            name = C.create_string_buffer(256)
            self.call(NAME, index, data=name)
            if name.value.decode() in values:
                setter(self.handle, index, values[name.value.decode()])

    def state(self) -> bytes:
        address = Pointer()
        size = self.call(GET_STATE, data=C.addressof(address))
        return C.string_at(address, size)

    def load(self, state: bytes) -> None:
        self.call(SET_STATE, value=len(state), data=C.create_string_buffer(state))

    def press(self, keys: list[int]) -> None:
        self.notes = [
            C.create_string_buffer(struct.pack("2i16x3B5x", 1, 32, 0x90, key, VELOCITY))
            for key in keys
        ]
        self.events = (C.c_ssize_t * (len(keys) + 4))(len(keys), 0, *map(C.addressof, self.notes))
        self.call(EVENTS, data=self.events)

    def process(self) -> None:
        self.run(self.handle, *self.buffers, BLOCK)


EXTENSIONS = b"http://lv2plug.in/ns/ext/"
URIS: dict[bytes, int] = {}
MAP = C.CFUNCTYPE(C.c_uint32, Pointer, C.c_char_p)(
    lambda _, uri: URIS.setdefault(uri, len(URIS) + 1)
)
SCHEDULE = C.CFUNCTYPE(C.c_int, Pointer, C.c_uint32, Pointer)(lambda *_: 0)
PORT = r'lv2:index (\d+) ;\s*lv2:symbol "(\w+)" ;(?:(?!lv2:index).)*?lv2:default ([-\d.]+)'


class Lv2(BlockHost):
    """For a plugin whose first ports are MIDI in, notifications, two inputs and two outputs."""

    def __init__(self, library: Path, values: dict[str, float]) -> None:
        super().__init__()
        describe = C.CDLL(str(library)).lv2_descriptor
        describe.restype = C.POINTER(Pointer * 8)
        _, create, connect, activate, run, *_ = describe(0).contents
        self.names = [
            C.create_string_buffer(EXTENSIONS + name) for name in (b"urid#map", b"worker#schedule")
        ]
        self.services = [(Pointer * 2)(None, C.cast(call, Pointer)) for call in (MAP, SCHEDULE)]
        self.features = [
            (Pointer * 2)(C.addressof(name), C.addressof(service))
            for name, service in zip(self.names, self.services)
        ]
        self.offered = (Pointer * 3)(*map(C.addressof, self.features), None)
        self.handle = C.CFUNCTYPE(Pointer, Pointer, C.c_double, C.c_char_p, Pointer)(create)(
            describe(0), RATE, bytes(library.parent) + b"/", self.offered
        )
        self.run = C.CFUNCTYPE(None, Pointer, C.c_uint32)(run)
        self.midi, self.notifications = (C.c_uint32 * 4096)(), (C.c_uint32 * 4096)()
        self.midi[0], self.midi[1] = 8, MAP(None, EXTENSIONS + b"atom#Sequence")
        audio = [channel.ctypes.data for channel in (*self.inputs, *self.outputs)]
        ports = dict(enumerate([C.addressof(self.midi), C.addressof(self.notifications), *audio]))
        self.controls = np.zeros(256, np.float32)
        description = library.with_suffix(".ttl").read_text()
        for index, name, default in re.findall(PORT, description, re.DOTALL):
            self.controls[int(index)] = values.get(name, float(default))
            ports[int(index)] = self.controls[int(index) :].ctypes.data
        for index, address in ports.items():
            C.CFUNCTYPE(None, Pointer, C.c_uint32, Pointer)(connect)(self.handle, index, address)
        C.CFUNCTYPE(None, Pointer)(activate)(self.handle)
        for _ in range(5):  # The plugin builds its wavetables on a thread of its own.
            self.process()
            time.sleep(0.1)

    def press(self, keys: list[int]) -> None:
        kind = MAP(None, EXTENSIONS + b"midi#MidiEvent")
        events = b"".join(struct.pack("qII3B5x", 0, 3, kind, 0x90, key, VELOCITY) for key in keys)
        C.memmove(C.addressof(self.midi) + 16, events, len(events))
        self.midi[0] = 8 + len(events)

    def process(self) -> None:
        self.notifications[0] = 16000
        self.run(self.handle, BLOCK)
        self.midi[0] = 8
