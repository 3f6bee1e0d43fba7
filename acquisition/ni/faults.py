"""The driver's errors, as messages that say what to do."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from acquisition.source import SourceError

TIMEOUT = -200284
OVERRUNS = (-200279, -200361, -200010, -201314, -200141)
_REMOVED = (-200045, -88705, -88708, -88709, -88710, -201003, -200324, -50405, -201390)
_RESERVED = (-50103, -200022, -89137)

_ADVICE = {
    _REMOVED: "The device was unplugged or lost power. Check its cable and supply, then start "
    "again.",
    _RESERVED: "The device is reserved by another task. Stop any live source, close NI MAX's test "
    "panels and other programs that use it, or reset the device in NI MAX; then try again.",
    (-200220, -200170): "The device has no such input. Check its name in NI MAX.",
    (-200077, -200452): "The device does not accept a setting. Check the sensor type and the rate "
    "against the module's data sheet.",
    (-200788,): "The bridge is too far out of balance. Check for an open lead, and that the "
    "gauge's resistance is the module's.",
    (-200696,): "This module cannot null a bridge. Use a strain module such as the NI 9235.",
    (-201493,): "The shunt gave an implausible reading. Check the gauge's wiring, and shunt_ohm "
    "and shunt_location in the rig file.",
}
_OTHERWISE = "Check the cables, self-test the device in NI MAX, then start again."


def error_code(error: BaseException) -> int | None:
    """The DAQmx status code of an error that has one."""
    return getattr(error, "error_code", None)


@contextmanager
def explained(what: str) -> Iterator[None]:
    """Turn the driver's errors into `SourceError`. `what` is the clause that says what failed."""
    from nidaqmx import errors

    try:
        yield
    except errors.DaqFunctionNotSupportedError as error:
        raise SourceError("The NI-DAQmx driver is too old. Update it from ni.com.") from error
    except (errors.DaqNotFoundError, errors.DaqNotSupportedError, OSError) as error:
        raise SourceError(
            "The NI-DAQmx driver is not installed, or cannot be loaded. Install it from ni.com to "
            "use hardware; the simulator (source 'sim') needs no driver."
        ) from error
    except errors.Error as error:
        code = error_code(error)
        advice = next((text for codes, text in _ADVICE.items() if code in codes), _OTHERWISE)
        # The driver's first paragraphs name the property and its allowed values.
        detail = " ".join(
            str(error).partition("Task Name:")[0].partition("Status Code:")[0].split()
        )
        raise SourceError(f"{what}. {advice} (NI-DAQmx {code}: {detail[:400]})") from error


def optional(owner: Any, name: str) -> Any:
    """A property of a device, channel or task; None where that device does not have it."""
    from nidaqmx.errors import DaqError, DaqFunctionNotSupportedError

    try:
        return getattr(owner, name)
    except (DaqError, DaqFunctionNotSupportedError) as error:
        if error_code(error) in _REMOVED:
            raise
        return None
