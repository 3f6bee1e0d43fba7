"""What a column's or a variable's label says: its name, its unit and what it holds."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from acquisition.capture import Kind
from acquisition.units import find_unit, kind_of, quantity_of, tidy_unit

_BRACKETED = re.compile(r"(.*?)[\s:_,/]*(?:\[([^\[\]]*)\]|\((.*)\))")
# As the last word of a name these are more often a word than a unit: "peak_min", "hoop strain".
_NO_SUFFIX = {"min", "h", "m", "n", "o", "in", "gn", "eps", "epsilon", "strain", "rev", "ε"}
_NO_UNIT = {"", "-", "--", "1", "none", "n/a", "na", "?", "unit", "units", "unitless"}

_CLOCKS = re.compile(
    r"(x |rel |abs |relative |absolute |elapsed |sample |unix |epoch |utc |local |date )?"
    r"(t|ts|tt|tout|times?|time ?(stamps?|vector|vec|axis|base|track|elapsed)|date(time)?|epoch|"
    r"elapsed|zeit|zeitstempel|uhrzeit|datum|temps|tiempo|tempo|tid|tijd|czas|время|时间|時間)"
    r"( utc| local| rel| abs)?( \d+)?"
)
_INDEXES = re.compile(
    r"|(i|n|k|x|id|idx|index|no|nr|num|number|count|unnamed( \d+)?)|"
    r"(sample|row|line|record|scan|point|pulse|edge|tooth|frame)s? ?(no|nr|num|number|index|id)?"
)
_PULSE_TIMES = re.compile(r"(pulse|edge|tooth|tick)s? ?(times?|timestamps?)")
_SPECTRAL = re.compile(r"(x )?(f|freq|freqs|frequency|frequencies|frequenz|order|orders)")
_NAMED_KINDS = (
    (Kind.TACHO, re.compile(r"\b(tach|tacho|tachometer|keyphasor|encoder|pulses?|ttl)\b")),
    (Kind.VIBRATION, re.compile(r"\b(acc|accel|acceleration|accelerometer|vib|vibration)\b")),
    (Kind.STRAIN, re.compile(r"\b(strain|microstrain|sg|dms)\b|^(gauge|gage)\b")),
)
_RING_ANGLE = re.compile(
    r"((ring|pitch|blade|shaft|rotor|bearing|encoder) )*"
    r"(angle|angular position|position|pitch|azimuth|theta|winkel)( \d+)?"
)
_CONDITIONS = re.compile(
    r"\b(angle|azimuth|temp|temperature|speed|rpm|load|torque|power|status|period)\b|"
    r"^(pitch|position|pos|theta|phi|ang)( \d+)?$"
)
# Stricter, since such a channel is never analysed unasked: "full load" may name a vibration.
_NOT_A_SIGNAL = re.compile(
    r".*\btemp(erature?)?( \d+)?|temp(erature?)\b.*|"
    r"((ring|pitch|blade|shaft|rotor|bearing|generator|motor|wind|axial|radial|active) )*"
    r"(angle|ang|phi|theta|azimuth|direction|wind|speed|rpm|load|torque|power|humidity)"
)
_OTHER_QUANTITIES = ("angle", "speed", "frequency", "force", "temperature")


def words(label: str) -> str:
    """`label` in lower case, with single spaces between its words and numbers."""
    folded = unicodedata.normalize("NFKC", label).casefold()
    return " ".join(re.findall(r"[^\W\d_]+|\d+", folded))


def stem(name: str) -> str:
    """The words of a name, without the struct that holds it or the unit that ends it."""
    own = re.split(r"\.(?=[^\W\d])", name)[-1]
    parts = _suffix(own)
    return words(parts[0] if parts and parts[0] else own)


def stated_unit(text: str) -> str:
    """The unit in a cell or field that is meant for one; empty for the ways of writing none."""
    unit = tidy_unit(text)
    return "" if unit.casefold() in _NO_UNIT else unit


def _suffix(label: str) -> tuple[str, str] | None:
    """A name and the unit that follows it without brackets: "accel_g", "a_m_s2", "t / ms"."""
    for start in (0, *(match.end() for match in re.finditer(r"[_ /,.:]+", label[:200]))):
        tail = label[start:]
        spellings = (re.sub(r"[_ ](per[_ ])?", "/", tail), tail)
        unit = next(filter(None, map(find_unit, spellings)), None)
        lone_capital = start == 0 and len(tail) == 1 and tail.isupper()
        if unit and tail.casefold() not in _NO_SUFFIX and not lone_capital and tail[-1:] != ")":
            return re.sub(r"([_ ]in)?[_ /,.:]*$", "", label[:start]), unit.symbol
    return None


def _split(label: str, suffixes: bool) -> tuple[str, str]:
    label = " ".join(unicodedata.normalize("NFC", label)[:200].split())
    if match := _BRACKETED.fullmatch(label):
        name, square, round_ = match.groups()
        if square is not None and not square.isdecimal():
            return name, stated_unit(square)
        if round_ is not None and (find_unit(round_) or round_ == "-"):
            return name, stated_unit(round_)
    parts = _suffix(label) if suffixes else None
    if parts is None or parts[0].isdecimal():
        return label, ""
    amount = parts[0][-1:].isdecimal() and not names_condition(parts[0])
    if amount and quantity_of(parts[1]) in ("angle", "speed", "frequency"):
        return label, ""  # "gauge 22.5 deg" or "outer_1797_rpm" says where or how it was taken
    if quantity_of(parts[1]) == "time" and kind_from(parts[0], "") != Kind.UNKNOWN:
        return label, ""  # "gauge_S" is the southern one
    return label, parts[1]


def split_labels(labels: Sequence[str]) -> list[tuple[str, str]]:
    """The name and the unit, which may be empty, of each label of one table."""
    # Among gauges A to T, G is no unit.
    last_words = {words(label).rpartition(" ")[2] for label in labels}
    lettered = {"e", "f", "g"} <= last_words
    return [_split(label, not (lettered and re.search(r"\b\w$", words(label)))) for label in labels]


def distinct(names: Sequence[str]) -> list[str]:
    """`names` with "ch1", "ch2"... for the empty ones, and a number on each repeat."""
    seen: Counter[str] = Counter()
    found = []
    for position, given in enumerate(names, 1):
        name = given or f"ch{position}"
        seen[name] += 1
        found.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return found


def in_counting_order(name: str) -> list[str | int]:
    """A sort key that puts "gauge2" before "gauge10"."""
    return [int(part) if i % 2 else part for i, part in enumerate(re.split(r"([0-9]{1,9})", name))]


def out_of_turn(names: Sequence[str]) -> int | None:
    """Where names that differ only in a number, such as gauges', first fail to count up evenly."""
    parts = [in_counting_order(name) for name in names]
    if len(parts) < 4 or any(len(each) != 3 or each[::2] != parts[0][::2] for each in parts):
        return None
    steps = [int(after[1]) - int(before[1]) for before, after in pairwise(parts)]
    usual = Counter(steps).most_common(1)[0][0]
    return next((i for i, step in enumerate(steps, 1) if step != usual or step < 0), None)


def names_clock(name: str) -> bool:
    """Whether this is what people call a time column. ("X105_DE_time" is a signal.)"""
    return bool(_CLOCKS.fullmatch(stem(name)))


def names_index(name: str) -> bool:
    """Whether this is what people call a row number, if they call it anything."""
    return bool(_INDEXES.fullmatch(stem(name)))


def names_pulse_times(name: str) -> bool:
    """Whether the name says that these are the times of an encoder's pulses."""
    return bool(_PULSE_TIMES.fullmatch(stem(name)))


def names_spectral_axis(name: str, unit: str) -> bool:
    """Whether this could label the horizontal axis of a spectrum."""
    in_hertz = quantity_of(unit) == "frequency" and stem(name) in ("", "x", "hz")
    return in_hertz or bool(_SPECTRAL.fullmatch(stem(name)))


def names_long_form(names: Sequence[str]) -> bool:
    """Whether these columns are a sensor's name and its value, with a row for each reading."""
    stems = set(map(stem, names))
    sensors = {"channel", "sensor", "gauge", "gage", "segment", "tag", "variable"}
    named = {each.removesuffix(" id").removesuffix(" name") for each in stems} & sensors
    return bool(named and stems & {"value", "reading", "wert", "strain", "microstrain"})


def names_condition(name: str) -> bool:
    """Whether the name is that of an operating condition, such as a temperature or a speed."""
    return bool(_CONDITIONS.search(words(name)))


def kind_from(name: str, unit: str) -> Kind:
    """What a channel measures. The unit decides; the name only where there is none, or volts."""
    kind, quantity, own = kind_of(unit), quantity_of(unit), stem(name)
    # A ring angle replaces the speed unasked, so a phase or a wind direction must not be one.
    if kind == Kind.ANGLE and (not name or _RING_ANGLE.fullmatch(own)):
        return kind
    wind = quantity == "velocity" and re.search(r"\b(speed|wind)", words(name))
    if wind or quantity in _OTHER_QUANTITIES:
        return Kind.OTHER
    if quantity not in ("", "voltage", "bridge output"):
        return kind
    if _NOT_A_SIGNAL.fullmatch(own):
        return Kind.OTHER
    fits = [kind for kind, pattern in _NAMED_KINDS if pattern.search(own)]
    return fits[0] if len(fits) == 1 and not names_condition(own) else Kind.UNKNOWN
