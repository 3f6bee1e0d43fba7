"""A stateful stand-in for the NI-DAQmx driver, under the real `nidaqmx` Python layer.

It repeats our reading of NI's documents, and so cannot show that reading to be right. Each
analog sample is a known function of the moment that it shows (see `volts`), so a test can tell a
misplaced, mixed or mis-scaled sample from a right one.
"""

import math
import time
from dataclasses import dataclass, field
from types import SimpleNamespace

import numpy as np
from nidaqmx import constants as ni
from nidaqmx._base_interpreter import BaseInterpreter
from nidaqmx.errors import DaqError, DaqReadError

UNSUPPORTED, BAD_VALUE, RESERVED, REMOVED = -200197, -200077, -50103, -88709
TIMEOUT, OVERRUN = -200284, -200279
COUPLING, GAIN, ZERO = 0x64, 0x193F, 0x17ED
FLAGS = {0x2174: "overload", 0x3100: "open", 0x29E6: "short"}  # each list has the next id
ACCEL, STRAIN, VOLTAGE = 10356, 10300, 10322
STRAIN_PER_VOLT = 1.0  # of a bridge at 2 V with a gauge factor of 2


@dataclass(frozen=True)
class Model:
    product: str
    inputs: int = 0
    measures: tuple = ()
    rates_hz: tuple = ()
    range_v: float = 5.0
    iepe_a: tuple = ()
    excitation_v: tuple = ()
    delay_samples: float = 0.0
    tells_delay: bool = False
    tells: tuple = ()
    counters: int = 0


def divided(base_hz, low, high):
    return tuple(base_hz / n for n in range(high, low - 1, -1))


NI_9234 = Model("NI 9234", 4, (ACCEL, VOLTAGE), divided(51200, 1, 31), 5, (0, 0.002), (), 40)
NI_9232 = Model(
    *("NI 9232", 3, (ACCEL, VOLTAGE), divided(102400, 1, 104), 30, (0, 0.004), (), 64, True),
    tells=("overload", "open", "short"),
)
NI_9235 = Model("NI 9235", 8, (STRAIN,), divided(50000, 5, 63), 0.059, (), (2.0,), 40)
NI_9236 = Model("NI 9236", 8, (STRAIN,), divided(50000, 5, 63), 0.097, (), (3.3,), 40)
NI_9215 = Model("NI 9215", 4, (VOLTAGE,), divided(100000, 1, 1000), 10)
NI_9401 = Model("NI 9401", counters=4)
FULL_RIG = {"cDAQ1Mod1": NI_9234, "cDAQ1Mod2": NI_9235, "cDAQ1Mod3": NI_9235, "cDAQ1Mod4": NI_9401}


def volts(physical, time_s):
    """What a sensor puts out: a level of its own, plus a ramp that tells the time."""
    return 0.1 * (int(physical[-1]) + 1) + 0.01 * time_s


@dataclass
class FakeTask:
    channels: dict = field(default_factory=dict)
    asked_hz: float | None = None
    buffer: int = 0
    committed: bool = False
    engine: str = ""
    trigger: str = ""
    running: bool = False
    began: float | None = None
    read: int = 0
    overrun: bool = False

    @property
    def devices(self):
        return {physical.split("/")[0] for physical in self.channels}


class Unwritten(BaseInterpreter):
    """Any call that the fake does not model fails, as a missing driver function would."""


def _missing(self, *arguments):
    raise NotImplementedError


for _name in BaseInterpreter.__abstractmethods__:
    setattr(Unwritten, _name, _missing)
Unwritten.__abstractmethods__ = frozenset()


class FakeDriver(Unwritten):
    driver_version = (25, 0, 0)

    def __init__(self, devices=FULL_RIG):
        self.devices = dict(devices)
        self.tasks, self.made = {}, []
        self.first_start = None
        self.removed, self.held_elsewhere, self.simulated = set(), set(), set()
        self.conditions = set()  # (physical channel, "overload" | "open" | "short")
        self.most_per_read = math.inf  # fewer than asked for makes a read time out
        self.timeouts, self.silent = 0, False
        self.period_s = 0.001
        self.load_strain, self.open_gauges, self.lead_loss = 0.0, set(), 0.98

    def install(self, monkeypatch):
        monkeypatch.setattr("nidaqmx.utils._select_interpreter", lambda *_, **__: self)
        return self

    def task_on(self, device):
        return next(task for task in self.tasks.values() if device in task.devices)

    # Devices

    def get_system_info_attribute_string(self, attribute):
        return ", ".join(self.devices)

    def _device_attribute(self, name, attribute):
        if name in self.removed:
            raise DaqError("The specified device is not present or is not active.", REMOVED)
        model = self.devices[name]
        value = {
            0x631: model.product,
            0x632: 0x1A2B3C,
            0x22CA: name in self.simulated,
            0x29B7: name.partition("Mod")[0] if "Mod" in name else None,
            0x231E: f"{name}/ai0:{model.inputs - 1}" if model.inputs else "",
            0x2324: f"{name}/ctr0:{model.counters - 1}" if model.counters else "",
            0x2FD2: model.measures,
            0x2990: [-model.range_v, model.range_v] if model.inputs else None,
            0x298D: max(model.rates_hz, default=None),
            0x29CB: model.iepe_a or None,
            0x29C9: model.excitation_v or None,
        }[attribute]
        if value is None:
            raise DaqError("Device does not support this property.", UNSUPPORTED)
        return value

    get_device_attribute_string = get_device_attribute_uint32 = _device_attribute
    get_device_attribute_bool = get_device_attribute_double = _device_attribute
    get_device_attribute_double_array = get_device_attribute_int32_array = _device_attribute

    def _model(self, physical):
        return self.devices[physical.split("/")[0]]

    def _present(self, task, error=DaqError, *extra):
        if task.devices & self.removed:
            raise error("The operation was aborted because a device was removed.", REMOVED, *extra)

    # Tasks and channels

    def create_task(self, name):
        self.made.append(FakeTask())
        self.tasks[len(self.made)] = self.made[-1]
        return len(self.made), True

    def hash_task_handle(self, handle):
        return handle

    def get_task_attribute_string(self, handle, attribute):
        return f"task{handle}" if attribute == 0x1276 else ", ".join(self.tasks[handle].channels)

    def clear_task(self, handle):
        self._present(self.tasks.pop(handle))

    def _add(self, handle, physical, name, valid, **settings):
        if name or not valid:
            raise DaqError(f"Requested value is not supported.\nChannel: {physical}", BAD_VALUE)
        self.tasks[handle].channels[physical] = settings

    def create_ai_accel_chan(
        self, handle, physical, name, terminal, low, high, units, sensitivity, per, source, amps, _
    ):
        model = self._model(physical)
        assert (units, per) == (ni.AccelUnits.G.value, 12509)
        valid = amps in model.iepe_a and high * sensitivity / 1000 <= model.range_v
        self._add(handle, physical, name, valid, per_volt=1000 / sensitivity, high=high)

    def create_ai_voltage_chan(self, handle, physical, name, terminal, low, high, units, _):
        self._add(handle, physical, name, high <= self._model(physical).range_v, per_volt=1.0)
        if self._model(physical).iepe_a:
            self.tasks[handle].channels[physical][COUPLING] = ni.Coupling.AC.value

    def create_ai_strain_gage_chan(
        self, handle, physical, name, low, high, units, bridge, source, excitation_v, *gauge
    ):
        factor, zero_v, ohm, _, lead_ohm, _ = gauge
        model = self._model(physical)
        valid = (
            bridge == ni.StrainGageBridgeType.QUARTER_BRIDGE_I.value
            and excitation_v in model.excitation_v
            and ohm == (120 if model is NI_9235 else 350)
        )
        self._add(handle, physical, name, valid, factor=factor, lead=1 + lead_ohm / ohm, high=high)
        self.tasks[handle].channels[physical] |= {ZERO: zero_v, GAIN: 1.0}

    def create_ci_period_chan(self, handle, physical, name, low, high, *_):
        self._add(handle, physical, name, True, longest_s=high)

    def _set_channel(self, handle, physical, attribute, value):
        self.tasks[handle].channels[physical][attribute] = value

    set_chan_attribute_int32 = set_chan_attribute_double = _set_channel
    set_chan_attribute_string = set_chan_attribute_bool = _set_channel

    def _get_channel(self, handle, physical, attribute):
        model, settings = self._model(physical), self.tasks[handle].channels[physical]
        if model.tells_delay:
            settings = settings | {0x2FED: model.delay_samples, 0x3071: 10286}
        if attribute not in settings:
            raise DaqError("Specified property is not supported by the device.", -200452)
        return settings[attribute]

    get_chan_attribute_double = get_chan_attribute_int32 = _get_channel

    # Calibration

    def offset_v(self, physical):
        return 0.0625 if physical in self.open_gauges else 1e-4 * (int(physical[-1]) + 1)

    def perform_bridge_offset_nulling_cal_ex(self, handle, physical, skip):
        self._reserve(self.tasks[handle])
        if physical in self.open_gauges:
            raise DaqError("Measured bridge offset is outside the limits.", -200788)
        output_v = self.offset_v(physical) + self.load_strain * self.lead_loss / STRAIN_PER_VOLT
        self.tasks[handle].channels[physical][ZERO] = output_v

    def perform_strain_shunt_cal_ex(self, handle, physical, ohm, location, *_):
        settings = self.tasks[handle].channels[physical]
        if location != ni.ShuntElementLocation.R4.value or not settings[ZERO]:
            raise DaqError("Shunt calibration failed.", -201493)
        settings[GAIN] = 50_000 / ohm / self.lead_loss / settings["lead"]

    # Timing, reservation and triggers

    def cfg_samp_clk_timing(self, handle, rate_hz, source, edge, mode, samples):
        self.cfg_implicit_timing(handle, mode, samples)
        self.tasks[handle].asked_hz = rate_hz

    def cfg_implicit_timing(self, handle, mode, samples):
        assert mode == ni.AcquisitionType.CONTINUOUS.value
        self.tasks[handle].buffer = samples

    def rate_hz(self, task):
        rates_hz = self._model(next(iter(task.channels))).rates_hz
        if task.asked_hz > rates_hz[-1]:
            raise DaqError("Requested value is not supported.\nProperty: SampClk.Rate", BAD_VALUE)
        return next(rate for rate in rates_hz if rate >= task.asked_hz)

    def get_timing_attribute_double(self, handle, attribute):
        task = self.tasks[handle]
        return self.rate_hz(task) if task.committed else task.asked_hz

    def _reserve(self, task):
        self._present(task)
        others = [other for other in self.tasks.values() if other is not task and other.engine]
        if task.asked_hz:
            taken = self.held_elsewhere.union(*(other.devices for other in others))
            if task.devices & taken:
                raise DaqError("The specified resource is reserved.", RESERVED)
            chassis = min(task.devices).partition("Mod")[0]
            task.engine = task.engine or f"/{chassis}/te{len(others)}"

    def task_control(self, handle, action):
        task = self.tasks[handle]
        if action == ni.TaskMode.TASK_UNRESERVE.value:
            task.engine = ""
        else:
            self._reserve(task)
            task.committed = action == ni.TaskMode.TASK_COMMIT.value

    def get_trig_attribute_string(self, handle, attribute):
        return f"{self.tasks[handle].engine}/StartTrigger"

    def cfg_dig_edge_start_trig(self, handle, terminal, edge):
        task = self.tasks[handle]
        if not task.asked_hz or min(task.devices).partition("Mod")[0] != terminal.split("/")[1]:
            raise DaqError("Specified route cannot be satisfied.", -89136)
        task.trigger = terminal

    def set_trig_attribute_string(self, handle, attribute, terminal):
        self.tasks[handle].trigger = terminal

    def set_trig_attribute_int32(self, handle, attribute, value):
        pass

    def start_task(self, handle):
        """Only the followers that are already armed see their leader's trigger."""
        task, now = self.tasks[handle], time.monotonic()
        self._reserve(task)
        task.running, task.read, task.overrun, task.began = True, 0, False, None
        if not task.trigger:
            self.first_start = self.first_start or now
            for each in self.tasks.values():
                armed = each.running and each.trigger == f"{task.engine}/StartTrigger"
                if each is task or (armed and each.began is None):
                    each.began = now

    def stop_task(self, handle):
        task = self.tasks[handle]
        task.running, task.began = False, None
        self._present(task)
        if task.overrun:
            raise DaqError("The application is not able to keep up.", OVERRUN)

    # Reading

    def _available(self, task):
        if task.began is None or self.silent:
            return 0
        rate_hz = self.rate_hz(task) if task.asked_hz else 1 / self.period_s
        return int((time.monotonic() - task.began) * rate_hz) - task.read

    def get_read_attribute_uint32(self, handle, attribute):
        task = self.tasks[handle]
        self._present(task)
        return len(task.channels) if attribute == 0x217B else self._available(task)

    def get_read_attribute_bool(self, handle, attribute):
        task = self.tasks[handle]
        if FLAGS[attribute] not in self._model(next(iter(task.channels))).tells:
            raise DaqError("Specified property is not supported by the device.", -200452)
        return bool(self.get_read_attribute_string(handle, attribute + 1))

    def get_read_attribute_string(self, handle, attribute, size=0):
        channels = self.tasks[handle].channels
        return ", ".join(c for c in channels if (c, FLAGS[attribute - 1]) in self.conditions)

    def _read(self, handle, count, timeout_s, fill_mode, array):
        task = self.tasks[handle]
        assert array.dtype == np.float64 and array.flags.c_contiguous
        assert task.running and count > 0 and array.size == count * len(task.channels)
        deadline = time.monotonic() + timeout_s
        while self._available(task) < count and time.monotonic() < deadline:
            time.sleep(0.005)
        self._present(task, DaqReadError, 0)
        if task.overrun or self._available(task) > task.buffer:
            task.overrun = True
            raise DaqReadError("The application is not able to keep up.", OVERRUN, 0)
        given = min(count, self._available(task), self.most_per_read)
        positions = task.read + np.arange(given)
        task.read += given
        rows = [self._values(task, physical, positions) for physical in task.channels]
        array.fill(-999.0)
        array.reshape(-1)[: given * len(rows)] = np.concatenate(rows)
        if given < count:
            self.timeouts += 1
            raise DaqReadError("Some samples have not yet been acquired.", TIMEOUT, given)
        return array, given

    read_analog_f64 = read_counter_f64_ex = _read

    def _values(self, task, physical, positions):
        settings = task.channels[physical]
        if not task.asked_hz:
            return np.where(positions == 0, 0.3, 1.0) * self.period_s  # the first is a fragment
        late = positions - self._model(physical).delay_samples
        time_s = task.began - self.first_start + late / self.rate_hz(task)
        if "factor" not in settings:
            blocked = settings.get(COUPLING) == ni.Coupling.AC.value and "high" not in settings
            return volts(physical, time_s) * settings["per_volt"] * (not blocked)
        strain = (self.load_strain + 1e-6 * time_s) * self.lead_loss
        strain += (self.offset_v(physical) - settings[ZERO]) * STRAIN_PER_VOLT
        return strain * 2 / settings["factor"] * settings["lead"] * settings[GAIN]


def without_driver(monkeypatch):
    """As on a computer with no NI-DAQmx, also where the tests run on one that has it."""
    from nidaqmx import _lib

    monkeypatch.setattr(_lib, "find_library", lambda name: None)
    monkeypatch.setattr(_lib, "sys", SimpleNamespace(platform="linux"))
    for cached in ("_windll", "_cdll", "_encoding"):
        monkeypatch.setattr(_lib.lib_importer, cached, None)
