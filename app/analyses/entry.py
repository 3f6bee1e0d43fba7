"""What an entry in the table of analyses is made of. No Qt."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from acquisition.capture import Capture
from analysis.bearing import Bearing
from analysis.curve import Curve
from analysis.finding import Finding
from analysis.progress import Progress


@dataclass(frozen=True)
class Option:
    """A setting of one analysis. It becomes both a command-line flag and a field in the window.

    `name` is unique across the table unless the meaning is the same; "a_b" is the flag `--a-b`.
    A default of None means "not given". A file option's value is its path as a string.
    """

    name: str
    label: str
    help: str
    kind: Literal["choice", "number", "integer", "text", "flag", "file"]
    default: Any = None
    choices: tuple[str, ...] = ()
    advanced: bool = False  # in the window, kept behind "More settings"

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")


@dataclass(frozen=True)
class Setup:
    """What the user chose. Whatever is None falls back on what the capture says of itself."""

    channel: str | None = None
    bearing: Bearing | None = None
    rpm: float | None = None
    angle_channel: str | None = None  # ring angle in degrees, or a tacho's pulse train
    pulses_per_rev: int | None = None  # of a tacho or an encoder
    start_s: float | None = None
    stop_s: float | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    rate_hz: float | None = None  # these two were given when the file was opened, and are kept
    unit: str | None = None  # only to open it in the same way again

    def for_other_files(self) -> "Setup":
        """This setup without its stretch, which belongs to one capture."""
        return replace(self, start_s=None, stop_s=None)

    def value(self, option: Option) -> Any:
        """The chosen value of `option`, or its default."""
        return self.options.get(option.name, option.default)


@dataclass(frozen=True)
class Metric:
    """A number worth a column in a batch and a trend in the history. `key` never changes."""

    key: str
    label: str
    unit: str
    value: float
    low: float | None = None  # the 95 % interval, where there is one
    high: float | None = None


@dataclass(frozen=True, eq=False)
class Outcome:
    """What one analysis made of one capture, ready for each of its readers.

    `data` is the command's JSON object, `result` is what the view draws, and `start_s` is the
    capture's time at the result's time zero. `channel` and `unit` name what was analysed.
    """

    finding: Finding
    data: Mapping[str, Any]
    result: Any
    metrics: tuple[Metric, ...] = ()
    start_s: float = 0.0
    channel: str = ""
    unit: str = ""
    curves: tuple[Curve, ...] = ()


@dataclass(frozen=True)
class Analysis:
    """One row of the table that the window, the command line, batch and reports all read.

    `run` is called on a worker thread and raises `InputError` for what the user must supply.
    `applies` says, without reading much, whether a capture holds this analysis's kind of signal.
    `view` names a `widgets.view.ResultView` and `page`, where the view needs more wiring than
    its options, an `app.gui.page.Page` subclass; both as "module:Class", so that Qt loads only
    when something is drawn.
    """

    key: str
    title: str
    summary: str
    workspace: Literal["Vibration", "Spall", "Strain", "Speed"]
    run: Callable[[Capture, Setup, Progress], Outcome]
    applies: Callable[[Capture, Setup], bool]
    view: str
    page: str = "app.gui.page:Page"
    options: tuple[Option, ...] = ()
    automatic: bool = True  # runs unasked in the window, live, in batches and in reports
    judges: bool = True  # False if it only measures, so that its not running casts no doubt
    command: bool = True  # `pitchscope KEY FILE` runs it
