"""Divides a rig among DAQmx tasks, claims the hardware and ties the tasks to one start."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from typing import Any

from acquisition.ni.devices import Device, device_of, discover, misfits
from acquisition.ni.faults import explained
from acquisition.ni.inputs import Input, add_input, filter_delay_s
from acquisition.rig.model import Rig, RigChannel, Sensor
from acquisition.rig.problems import check_rig
from acquisition.source import SourceError, Stream

BUFFER_S = 20.0
"""How long the driver can hold samples unread. Left to itself it holds a second or two."""

_COUNTER_BUFFER = 4_000_000
_ROLES = ("vibration", "strain", "voltage", "encoder")


@dataclass(frozen=True)
class Plan:
    """The channels of one task, and the rate asked of it (None for a counter)."""

    role: str
    chassis: str
    rate_hz: float | None
    members: tuple[tuple[RigChannel, Device], ...]

    @property
    def label(self) -> str:
        """Its devices, for a message."""
        return " and ".join(dict.fromkeys(device.name for _, device in self.members))


@dataclass(frozen=True)
class Claimed:
    """A committed task. Each of its `streams` comes with its rows among the task's `inputs`."""

    plan: Plan
    task: Any
    inputs: tuple[Input, ...]
    rate_hz: float | None
    streams: tuple[tuple[Stream, list[int]], ...]


def plan_tasks(rig: Rig) -> list[Plan]:
    """The tasks that run `rig` on the connected devices; a chassis's first task leads it."""
    check_rig(rig)
    devices = discover()
    if problems := misfits(rig, devices):
        raise SourceError(problems[0].text)
    members = defaultdict(list)
    for channel in rig.used():
        device = device_of(channel, devices)
        assert device is not None
        # A module can be in one task only, and a counter has a task to itself.
        beside = {c.sensor for c in rig.used() if device_of(c, devices) is device}
        if channel.sensor is Sensor.ENCODER:
            key = "encoder", device.chassis, channel.input
        elif Sensor.ACCELEROMETER in beside:
            key = "vibration", device.chassis, ""
        else:
            key = "strain" if Sensor.GAUGE in beside else "voltage", device.chassis, ""
        members[key].append((channel, device))
    return [
        Plan(role, chassis, getattr(rig, f"{role}_rate_hz", None), tuple(each))
        for (role, chassis, _), each in sorted(members.items(), key=lambda m: _ROLES.index(m[0][0]))
    ]


def new_task(plan: Plan, cleanup: ExitStack) -> tuple[Any, tuple[Input, ...]]:
    """A task with the plan's channels, timed to run without end, which `cleanup` will close."""
    import nidaqmx
    from nidaqmx.constants import AcquisitionType

    with explained(f"{plan.label} cannot be set up"):
        task = nidaqmx.Task()
        cleanup.callback(_close, task)
        inputs = tuple(add_input(task, channel, device) for channel, device in plan.members)
        mode = AcquisitionType.CONTINUOUS
        if plan.rate_hz is None:
            task.timing.cfg_implicit_timing(sample_mode=mode, samps_per_chan=_COUNTER_BUFFER)
        else:
            top_hz = min(device.top_rate_hz or plan.rate_hz for _, device in plan.members)
            rate_hz = min(plan.rate_hz, top_hz)
            size = round(BUFFER_S * max(rate_hz, 2000))  # a slow request may be raised to this
            task.timing.cfg_samp_clk_timing(rate_hz, sample_mode=mode, samps_per_chan=size)
    return task, inputs


def claim(plans: Sequence[Plan], cleanup: ExitStack) -> list[Claimed]:
    """Commit a task for each plan. Started in reverse order, a chassis's tasks start as one."""
    from nidaqmx.constants import TaskMode

    triggers: dict[str, str] = {}
    names: Counter[str] = Counter()
    claimed = []
    for plan in plans:
        task, inputs = new_task(plan, cleanup)
        with explained(f"{plan.label} cannot be opened"):
            if plan.chassis in triggers:
                _follow(task, triggers[plan.chassis], counter=plan.rate_hz is None)
            # Only now are the true rate and the timing engine, which names the trigger, settled.
            task.control(TaskMode.TASK_COMMIT)
            rate_hz = None if plan.rate_hz is None else float(task.timing.samp_clk_rate)
            if rate_hz and plan.chassis not in triggers:
                triggers[plan.chassis] = task.triggers.start_trigger.term
            streams = _streams(plan.role, inputs, rate_hz, names)
        claimed.append(Claimed(plan, task, inputs, rate_hz, streams))
    return claimed


def _follow(task: Any, terminal: str, *, counter: bool) -> None:
    from nidaqmx.constants import Edge, TriggerType

    if counter:
        trigger = task.triggers.arm_start_trigger
        trigger.trig_type = TriggerType.DIGITAL_EDGE
        trigger.dig_edge_src = terminal
        trigger.dig_edge_edge = Edge.RISING
    else:
        task.triggers.start_trigger.cfg_dig_edge_start_trig(terminal)


def _streams(
    role: str, inputs: Sequence[Input], rate_hz: float | None, names: Counter[str]
) -> tuple[tuple[Stream, list[int]], ...]:
    """A stream for each filter delay: a sample read at the start shows an earlier moment."""
    rows_by_delay = defaultdict(list)
    for row, each in enumerate(inputs):
        rows_by_delay[filter_delay_s(each, rate_hz) if rate_hz else 0.0].append(row)
    streams = []
    for delay_s, rows in rows_by_delay.items():
        names[role] += 1
        name = role if names[role] == 1 else f"{role} {names[role]}"
        infos = (replace(inputs[row].info, rate_hz=rate_hz, start_s=0.0 - delay_s) for row in rows)
        streams.append((Stream(name, tuple(infos)), rows))
    return tuple(streams)


def _close(task: Any) -> None:
    # After an unplugging this raises too, and there is nothing left to release.
    with suppress(SourceError), explained("Closing"):
        task.close()
