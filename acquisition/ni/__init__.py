"""NI-DAQmx devices as a source. It has run against a fake driver only, never on hardware."""

from acquisition.ni.calibration import calibrate
from acquisition.ni.devices import discover
from acquisition.ni.source import NiSource

__all__ = ["NiSource", "calibrate", "discover"]
