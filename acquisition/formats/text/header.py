"""The names, units and facts in the lines above a table."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from acquisition.formats.facts import Facts, read_facts
from acquisition.formats.labels import names_clock, split_labels, stated_unit, words
from acquisition.formats.text.cells import spell
from acquisition.formats.text.layout import SPACES, Layout, Role, is_blank, is_comment, split
from acquisition.units import find_unit
from analysis.errors import InputError

_HEADER_ROWS = 8
_DECORATION = re.compile(r'(?i)"?sep=|```|[-=]{4}')
_PAIR = re.compile(r"([^\W\d][^:=\t,;|]{0,60}?)\s*[:=\t,;|][\s:=,;|]*(.+)")
_SPOKEN_PAIR = re.compile(r"([^\W\d][^\d:=]{0,60}?) +(\d.*)")
_NEXT_PAIR = re.compile(r"(?:[\t,;|]\s*|(?<=\d) +(?=\w+ ?=))(?=[^\W\d][^:=\t,;|]{0,60}[:=])")


@dataclass(frozen=True)
class Header:
    """A name and a unit for each column; either may be empty."""

    names: tuple[str, ...]
    units: tuple[str, ...]
    facts: Facts


def _pairs(lines: Sequence[str]) -> Iterator[tuple[str, str]]:
    """The keys and values of lines such as "Sample rate:<tab>25600" or "# fs=12000, rpm=1797"."""
    for line in lines:
        for part in _NEXT_PAIR.split(line[:1000].replace('"', "")):
            text = part.strip("#%/* \t\n,;|")
            spoken, keyed = _SPOKEN_PAIR.fullmatch(text), _PAIR.fullmatch(text)
            if (
                match := keyed
                if keyed and not (spoken and re.search(r" \d+$", keyed[1]))
                else spoken
            ):
                yield match[1], re.sub(r"[\t;|]+|,(?=\D)", " ", match[2])


def read_preamble(lines: Sequence[str]) -> Facts:
    """The facts that lines of free text state."""
    return read_facts(_pairs(lines))


def _cells(line: str, layout: Layout) -> list[str]:
    """A header line's cells, made to match the columns where that is beyond doubt."""
    text = re.sub(r"^\s*(#|%|//)+(?![\t,;|])\s*", "", line) if is_comment(line) else line
    width = len(layout.roles)
    ways = [split(text, layout.separator)]
    if layout.separator == SPACES:
        ways.append(re.findall(r"\S+(?: ?[\[(][^\])]*[\])])?", text))
        ways.append(re.split(r"\s{2,}|\t", text.strip()))
        if layout.roles[:2] == (Role.STAMP, Role.STAMP):  # one name over a date and a time
            ways += [["", *way] for way in ways]
    if is_comment(line):  # typed by hand, as for numpy.savetxt, so with any separator
        ways += [split(text, separator) for separator in ("\t", ",", SPACES) if width > 1]
    return next((way for way in ways if len(way) == width), ways[0])


def _is_unit_row(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    if not filled:
        return False
    if words(filled[0]) in ("unit", "units", "einheit"):
        return True
    fitting = [c for c in filled if find_unit(c) or not stated_unit(c) or c[0] + c[-1] in "[] ()"]
    fitting = [cell for cell in fitting if cell not in ("N", "S")]  # or north and south
    return 2 * len(fitting) >= len(filled) and not any(map(spell, filled[1:]))


def _is_name_row(line: str, cells: Sequence[str], layout: Layout) -> bool:
    needed = [i for i, role in enumerate(layout.roles) if role == Role.NUMBER]
    if len(cells) <= needed[-1] or any(cells[len(layout.roles) + 1 :]):
        return False
    keyed = cells[0].endswith((":", "=")) or (len(cells) == 1 and re.search("=|: ", cells[0]))
    facts = read_preamble([line])
    stated = facts.rate_hz or facts.warnings or facts.started_at or (facts.rpm and len(cells) < 4)
    return not keyed and not stated and 2 * sum(bool(cells[i]) for i in needed) >= len(needed)


def _check_width(cells: Sequence[str], layout: Layout) -> None:
    """Refuse a header that names some columns but not all, since it is unclear which."""
    numbers = [i for i, role in enumerate(layout.roles) if role == Role.NUMBER]
    named = len(cells) > 1 and all(cell and not re.search(r"[:=]|^\d", cell) for cell in cells)
    if named and layout.separator != SPACES and len(cells) <= numbers[-1] <= 2 * len(cells):
        raise InputError(
            f"Its header names {len(cells)} columns, but its rows have {numbers[-1] + 1} cells. "
            "Give each column a name, and do not use the separator inside numbers."
        )


def _has_labels(cells: Sequence[str]) -> bool:
    """Whether a row shows itself to be the names, by a time column or by units in them."""
    return any(names_clock(name) or (name and unit) for name, unit in split_labels(cells))


def _find_rows(
    lines: Sequence[str], rows: Sequence[Sequence[str]], layout: Layout
) -> tuple[int | None, int | None]:
    """Which of the last lines of a header holds the names, and which the units."""
    named = [i for i, row in enumerate(rows) if _is_name_row(lines[i], row, layout)]
    # Beyond a line such as "Data", only a row that fits exactly can be the names.
    filled = sum(role != Role.EMPTY for role in layout.roles)
    broken = max((i for i, row in enumerate(rows) if len(row) < filled), default=-1)
    named = [i for i in named if i > broken or sum(map(bool, rows[i])) == filled]
    if not named:
        if rows and not is_comment(lines[-1]):
            _check_width(rows[-1], layout)
        return None, None
    in_units = [i for i, row in enumerate(rows) if len(row) >= filled - 1 and _is_unit_row(row)]
    if named[-1] not in in_units and _has_labels(rows[named[-1]]):
        above = named[-1] - 1  # some put the units first; "Unit,g" there is a line of preamble
        return named[-1], above if above in in_units and all(map(find_unit, rows[above])) else None
    unit_at = next((i for i in reversed(in_units) if named[0] < i), None)
    named = [i for i in named if unit_at is None or i < unit_at]
    # Rows of numbers under the names, such as gains or offsets, are not the names.
    wordy = [i for i in named[-4:] if not any(map(spell, rows[i]))]
    numbered = _has_labels(rows[named[-1]]) and named[-1] not in in_units
    return (named if numbered or not wordy else wordy)[-1], unit_at


def read_header(lines: Sequence[str], layout: Layout) -> Header:
    """What the lines before `layout.start` say."""
    above = [line for line in lines if not is_blank(line) and not _DECORATION.match(line)]
    width, last = len(layout.roles), above[-_HEADER_ROWS:]
    rows = [_cells(line, layout) for line in last]
    name_at, unit_at = _find_rows(last, rows, layout)
    cells = (rows[name_at] if name_at is not None else []) + [""] * width
    names, units = map(list, zip(*split_labels(cells[:width]), strict=True))
    for position, cell in enumerate(rows[unit_at][:width] if unit_at is not None else []):
        units[position] = stated_unit(cell) or units[position]
    free = [line for i, line in enumerate(last) if i not in (name_at, unit_at)]
    typed = [in_cells or unit for in_cells, unit in zip(layout.units, units, strict=True)]
    return Header(tuple(names), tuple(typed), read_preamble(above[:-_HEADER_ROWS] + free))
