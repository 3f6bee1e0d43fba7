"""Nulls the gauges' bridges and calibrates their gain against the module's shunt resistor."""

from contextlib import ExitStack
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from acquisition.ni.faults import explained
from acquisition.ni.inputs import Input
from acquisition.ni.tasks import new_task, plan_tasks
from acquisition.rig.model import Calibration, Rig, RigChannel, Sensor
from acquisition.rig.problems import SHUNT_GAINS
from acquisition.source import SourceError
from analysis.progress import Progress, silent

# These modules shunt their own completion resistor; the driver's defaults suit the NI 9237.
_SHUNTS = {"9235": (50_000.0, "R4"), "9236": (100_000.0, "R4")}
_USUAL_SHUNT = (100_000.0, "R3")


@dataclass(frozen=True)
class Calibrated:
    """The rig with its new calibration. A gauge that failed keeps its old one."""

    rig: Rig
    failures: tuple[str, ...]


def calibrate(rig: Rig, *, shunt: bool = False, progress: Progress = silent) -> Calibrated:
    """Zero every enabled gauge, which must be unloaded; with `shunt`, then measure its gain."""
    from nidaqmx.constants import TaskMode

    gauges = {gauge.name: gauge for gauge in rig.used(Sensor.GAUGE)}
    if not gauges:
        raise SourceError("The rig has no strain gauge in use, so there is nothing to calibrate.")
    blank = tuple(_uncorrected(gauge) if shunt else gauge for gauge in gauges.values())
    fresh: dict[RigChannel, RigChannel] = {}
    failures: list[str] = []
    for plan in plan_tasks(replace(rig, channels=blank)):
        with ExitStack() as cleanup:
            task, inputs = new_task(plan, cleanup)
            with explained(f"{plan.label} cannot be calibrated"):
                task.control(TaskMode.TASK_RESERVE)  # a busy device fails once, not at each gauge
                task.control(TaskMode.TASK_UNRESERVE)
            for each in inputs:
                gauge = gauges[each.channel.name]
                progress((len(fresh) + len(failures)) / len(gauges), f"Calibrating {gauge.name}")
                try:
                    fresh[gauge] = replace(gauge, calibration=_measure(task, each, rig, shunt))
                except SourceError as error:
                    failures.append(str(error))
    channels = tuple(fresh.get(channel, channel) for channel in rig.channels)
    return Calibrated(replace(rig, channels=channels), tuple(failures))


def _uncorrected(gauge: RigChannel) -> RigChannel:
    """The shunt must see the whole error, with no earlier gain or lead correction in the way."""
    return replace(gauge, calibration=None, lead_ohm=None)


def _measure(task: Any, each: Input, rig: Rig, shunt: bool) -> Calibration:
    from nidaqmx.constants import ShuntElementLocation

    gauge = each.channel
    gain = gauge.calibration.shunt_gain if gauge.calibration else None
    with explained(f"Gauge '{gauge.name}' cannot be zeroed"):
        task.perform_bridge_offset_nulling_cal(gauge.input)
        zero_v = float(each.handle.ai_bridge_initial_voltage)
    if shunt:
        ohm, location = _SHUNTS.get(each.device.model, _USUAL_SHUNT)
        with explained(f"Gauge '{gauge.name}' cannot be shunt calibrated"):
            task.perform_strain_shunt_cal(
                gauge.input,
                shunt_resistor_value=rig.shunt_ohm or ohm,
                shunt_resistor_location=ShuntElementLocation[rig.shunt_location or location],
            )
            gain = float(each.handle.ai_bridge_shunt_cal_gain_adjust)
        if not SHUNT_GAINS[0] <= gain <= SHUNT_GAINS[1]:
            raise SourceError(
                f"Gauge '{gauge.name}' measured a gain of {gain:.3f}, too far from 1 to be used. "
                "Check its wiring and resistance, and shunt_ohm and shunt_location in the rig file."
            )
    return Calibration(zero_v, gain, datetime.now().astimezone().replace(microsecond=0))
