"""One run through nidaqmx's real `LibraryInterpreter`, with only the C functions replaced."""

import ctypes
import threading

import numpy as np
from nidaqmx import _lib

from acquisition.ni import NiSource
from acquisition.rig import Rig, RigChannel, Sensor

TEXTS = {
    0x193B: "Dev1",
    0x631: "USB-4431",
    0x231E: "Dev1/ai0:3",
    0x1276: "task",
    0x2F1E: "/Dev1/go",
}
NUMBERS = {0x1344: 10240.0, 0x217B: 2, 0x1223: 0}
ARRAYS = {0x2FD2: [10356], 0x2990: [-10.0, 10.0], 0x29CB: [0.0, 0.0021]}
UNSUPPORTED, TIMEOUT, REMOVED = -200197, -200284, -88709


class CFunction:
    """Converts its arguments as ctypes would, so that a wrong array or type is refused."""

    argtypes = None

    def __init__(self, body):
        self.body = body

    def __call__(self, *arguments):
        for kind, argument in zip(self.argtypes, arguments, strict=False):
            kind.from_param(argument)
        return self.body(*arguments) or 0


def attribute(*arguments):
    """Any DAQmxGet...Attribute: the id, then where to put the value, then perhaps its size."""
    at = next(i for i, each in enumerate(arguments) if isinstance(each, int))
    key, target, *size = arguments[at:]
    if key in NUMBERS:
        target._obj.value = NUMBERS[key]
    elif key not in TEXTS | ARRAYS:
        return UNSUPPORTED
    elif not size[0]:
        return len(TEXTS[key]) + 1 if key in TEXTS else len(ARRAYS[key])
    elif key in TEXTS:
        target.value = TEXTS[key].encode()
    else:
        values = np.array(ARRAYS[key], np.int32 if key == 0x2FD2 else np.float64)
        ctypes.memmove(target, values.ctypes.data, values.nbytes)
    return 0


class Library:
    def __init__(self):
        self.calls, self.reads = [], [(None, 0), (3, TIMEOUT), (0, REMOVED)]

    def __getattr__(self, name):
        def record(*arguments):
            self.calls.append((name, arguments))

        special = {
            "DAQmxReadAnalogF64": self.read,
            "DAQmxCreateTask": lambda name, handle: setattr(handle._obj, "value", 1),
            "DAQmxGetExtendedErrorInfo": lambda text, size: setattr(text, "value", b"From C."),
            "DAQmxGetSystemInfoAttribute": lambda *a: attribute(*a) if a[0] in TEXTS else 0,
        }
        if name == "DAQmxInternalGetLastCreatedChan":
            raise AttributeError(name)
        function = CFunction(special.get(name, attribute if "DAQmxGet" in name else record))
        setattr(self, name, function)
        return function

    def read(self, task, count, timeout, fill_mode, array, size, read, reserved):
        given, status = self.reads.pop(0)
        read._obj.value = given = count if given is None else given
        array.reshape(-1)[: 2 * given] = np.repeat([1.0, 2.0], given)
        return status


class Sink:
    def __init__(self):
        self.blocks, self.ended = [], threading.Event()
        self.take = self.blocks.append

    def finish(self, error):
        self.error = error
        self.ended.set()


def test_a_run_through_the_c_boundary(monkeypatch):
    library, sink = Library(), Sink()
    for name in ("_windll", "_cdll"):
        monkeypatch.setattr(_lib.lib_importer, name, _lib.DaqFunctionImporter(library))
    monkeypatch.setattr(_lib.lib_importer, "_encoding", "utf-8")
    channels = (
        RigChannel.usual(Sensor.ACCELEROMETER, f"A{n}").changed("input", f"Dev1/ai{n}")
        for n in range(2)
    )
    source = NiSource(Rig(channels=tuple(channels), vibration_rate_hz=10000))
    layout = source.open()
    source.start(sink)
    assert sink.ended.wait(20)
    source.close()

    assert layout.streams[0].rate_hz == 10240 and layout.streams[0].channels[0].full_scale == 100
    assert [(block.start, block.samples.shape) for block in sink.blocks] == [
        (0, (2, 512)),
        (512, (2, 3)),
    ]
    assert sink.blocks[1].samples.tolist() == [[1, 1, 1], [2, 2, 2]]
    assert "unplugged" in str(sink.error) and "From C." in str(sink.error)
    assert dict(library.calls)["DAQmxCreateAIAccelChan"][10] == 0.0021
    assert library.calls[-1][0] == "DAQmxClearTask"
