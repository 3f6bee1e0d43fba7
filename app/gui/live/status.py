"""What a live source is doing, in words."""

from acquisition.live.monitor import Monitor
from acquisition.live.recording import Recording
from acquisition.live.replay import ReplaySource
from widgets.live.transport import clock

_STALLED_S = 3.0


def stalled(monitor: Monitor) -> bool:
    """Whether samples should be coming and are not."""
    due = not monitor.ended and not isinstance(monitor.source, ReplaySource)
    return monitor.error is not None or (due and monitor.silent_s > _STALLED_S)


def source_state(monitor: Monitor) -> tuple[str, str]:
    """A symbol with a word, and the role of its label."""
    source = monitor.source
    if monitor.error:
        return "■ Failed", "error"
    if isinstance(source, ReplaySource):
        still = "■ End of file" if monitor.ended else "‖ Replay paused"
        return "▶ Replaying" if source.playing else still, "heading"
    elapsed = clock(monitor.buffer().stop_s)
    if monitor.ended:
        return f"■ Stopped at {elapsed}", "heading"
    if stalled(monitor):
        return f"▲ No samples for {clock(monitor.silent_s)}", "error"
    return f"▶ Running {elapsed}", "heading"


def summary(monitor: Monitor, recording: Recording | None) -> tuple[str, str]:
    """All that must stay in view from the other workspaces, and the role of its label."""
    states = [source_state(monitor)]
    if recording and recording.path:
        states.append((f"● Recording {clock(recording.reached_s - recording.start_s)}", "error"))
    elif recording and recording.plan.trigger:
        states.append(("◌ Waiting for the trigger", "heading"))
    if monitor.gap_count:
        states.append(loss_state(monitor))
    urgent = any(role == "error" for _, role in states)
    return "   ".join(text for text, _ in states), "error" if urgent else "heading"


def loss_state(monitor: Monitor) -> tuple[str, str]:
    """The count of gaps, and the role of its label."""
    word = "gap" if isinstance(monitor.source, ReplaySource) else "overrun"
    if not (gaps := monitor.gap_count):
        return f"No {word}s", "muted"
    return f"▲ {gaps} {word}{'s' * (gaps > 1)}, {monitor.lost_s:.3g} s lost", "error"
