"""Numbers as instruments, spreadsheets and people spell them."""

import math
import re
import unicodedata
from contextlib import suppress
from typing import NamedTuple

from acquisition.units import find_unit, tidy_unit

_MISSING = re.compile(
    r"|[-–—?*.#]+|[-+]?nan|n/?a|n\.a\.|null|none|nat|missing|#[a-z/0!? ]+|err(or)?(:\d+)?|"
    r"[-+]?(ovld|ovf|over(load|flow|range)?)|open|-?1[.,]#(qnan|ind)\d*",
    re.IGNORECASE,
)
_NUMBER = re.compile(
    r"(?P<before>[-+(]?)\s*"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,]|[ '’](?=[0-9]{3}(?![0-9])))*|inf(?:inity)?|∞)"
    r"(?:[ed](?P<exponent>[-+]?[0-9]+))?(?P<after>[-)]?)\s*(?P<unit>[^\s0-9.,:;|+-][^\s,;|]{0,11})?",
    re.IGNORECASE,
)
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_OTHER = {".": ",", ",": "."}


class Spelled(NamedTuple):
    """A number taken apart, before it is known which mark is the decimal one."""

    negative: bool
    digits: str
    exponent: str
    unit: str

    def value(self, decimal: str) -> float | None:
        """The number if `decimal` is the decimal mark; None if it then makes no sense."""
        whole, _, fraction = self.digits.partition(decimal)
        thousands = _OTHER[decimal]
        if thousands in whole and (self.exponent or not _GROUPED[thousands].fullmatch(whole)):
            return None
        with suppress(ValueError):
            text = f"{whole.replace(thousands, '')}.{fraction}e{self.exponent or 0}"
            number = math.inf if whole[:1] in ("i", "I", "∞") else float(text)
            return -number if self.negative else number
        return None

    def marks(self) -> str:
        """The decimal marks under which it makes sense: "1,234" has both."""
        if "," not in self.digits and self.digits.count(".") == 1 and self.digits[-4:-3] != ".":
            return "."
        return "".join(mark for mark in ".," if self.value(mark) is not None)


def is_missing(cell: str) -> bool:
    """Whether a cell is one of the ways of saying that there is no value."""
    return bool(_MISSING.fullmatch(cell.strip()))


def spell(cell: str) -> Spelled | None:
    """The parts of a cell such as "-1.5", "1 234,5", "(3.2)", "3.2-" or "0.1 g"; else None."""
    if not cell.isascii():
        cell = re.sub("[−–]", "-", unicodedata.normalize("NFKC", cell))
    match = _NUMBER.fullmatch(cell.strip(" \t\0\x1a\ufeff"))
    if match is None:
        return None
    before, digits, exponent, after, unit = match.groups("")
    if (before == "(") != (after == ")") or (after == "-" and before):
        return None
    if unit and not find_unit(unit):
        return None
    negative = before in ("-", "(") or after == "-"
    found = Spelled(negative, re.sub("[ '’]", "", digits), exponent, unit and tidy_unit(unit))
    return found if found.marks() else None


def readings(text: str) -> list[float]:
    """Every number that `text` may mean: none, one, or two for "1,234" and "1.234"."""
    spelled = spell(text)
    values = [spelled.value(mark) for mark in ".,"] if spelled and not spelled.unit else []
    return sorted({value for value in values if value is not None})
