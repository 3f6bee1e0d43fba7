"""Live acquisition: the simulated and replay sources, and what watches and records any source."""

from acquisition.live.replay import ReplaySource
from acquisition.live.simulated import SimulatedSource

__all__ = ["ReplaySource", "SimulatedSource"]
