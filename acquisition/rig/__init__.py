"""A rig: its channel table, rates, bearing and calibration, and the file that holds them."""

from acquisition.rig.file import read_rig, write_rig
from acquisition.rig.model import Calibration, Rig, RigChannel, Sensor

__all__ = ["Calibration", "Rig", "RigChannel", "Sensor", "read_rig", "write_rig"]
