"""Works out from a text's first lines how its table is laid out."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import pairwise, takewhile

from acquisition.formats.limits import MOST_PREAMBLE_LINES
from acquisition.formats.text.cells import Spelled, is_missing, spell
from acquisition.formats.text.stamps import read_stamp
from analysis.errors import InputError

SPACES = " "
"""The separator that stands for any run of blanks."""
SUMMARY = re.compile(
    r"(?im)^[\s\"',;|]*((grand )?totals?|sum|summe|mean|average|avg|min|max|minimum|maximum|"
    r"std|stdev|rms|count)\b[\"': ]*[\t,;| ]"
)
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_SAMPLE_CELLS = 600


class Role(Enum):
    """What a cell holds, or a column."""

    NUMBER = auto()
    STAMP = auto()
    TEXT = auto()
    EMPTY = auto()


@dataclass(frozen=True)
class Layout:
    """The table starts at line `start`, counted from 0. The tuples have an item for each column.

    `units` are those typed into the cells, and `decimals` the decimal marks. `dead` marks
    the columns that spell out NaN in every row, which a stray separator never does.
    """

    separator: str
    start: int
    roles: tuple[Role, ...]
    decimals: tuple[str, ...]
    units: tuple[str, ...]
    dead: tuple[bool, ...]


def split(line: str, separator: str) -> list[str]:
    """The cells of one line, trimmed and without their quotes."""
    if separator == SPACES:
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
    if '"' not in line or len(line) > csv.field_size_limit():
        return [cell.strip() for cell in line.split(separator)]
    cells = next(csv.reader([line.rstrip("\n")], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def role_of(cell: str) -> Role:
    """What one cell holds."""
    if spell(cell):
        return Role.NUMBER
    if is_missing(cell):
        return Role.EMPTY
    return Role.STAMP if read_stamp(cell) else Role.TEXT


def is_blank(line: str) -> bool:
    """Whether a line holds nothing but separators. (A lone "" is pandas's missing value.)"""
    return not line.strip(' \t\n,;|"\0\x1a\xa0') and line.strip() != '""'


def is_comment(line: str) -> bool:
    """Whether a line is marked as a remark, or fences pasted text."""
    bare = line.lstrip()
    marked = bare.startswith(("#", "%", "//", "```"))
    return marked and not re.match(r"(?i)#(n/a|nv|[a-z/0]+[!?]|###+\s*[\t,;])", bare)


def _body(lines: Sequence[str]) -> list[str]:
    """Lines that are most likely rows of data: the later ones, less any footer."""
    filled = [line for line in lines if re.search(r"\d", line) and not is_comment(line)]
    filled = [line for line in filled if not SUMMARY.match(line)]
    return filled[len(filled) // 2 :][-300:]


def _score(lines: Sequence[str], separator: str) -> float:
    """The share of the characters that fall into numbers and dates, when split so."""
    cells = [cell for line in lines for cell in split(line[:400], separator)]
    good = sum(len(cell) for cell in cells if role_of(cell) in (Role.NUMBER, Role.STAMP))
    return round(good / max(sum(map(len, cells)), 1), 1)


def _above_numbers(lines: Sequence[str]) -> str:
    """The line that heads the first lone number, if any does."""
    above = takewhile(lambda line: not spell(line.strip()), lines)
    return next((x for x in reversed([*above]) if not is_blank(x) and not is_comment(x)), "")


def _points_mark_decimals(lines: Sequence[str], body: Sequence[str]) -> bool:
    """Whether rows such as "1.250,17" are two numbers, and not one with a thousands point."""
    if not all(re.fullmatch(r"-?[\d.]+,\d+", line.strip()) for line in body):
        return False
    # The line above is then a header of two names, or a row such as "0.999,17".
    return any("." in line for line in body) and len(split(_above_numbers(lines), ",")) > 1


def _commas_separate(lines: Sequence[str], body: Sequence[str]) -> bool:
    """Whether rows such as "12,345" are two whole numbers, and not one with a decimal comma."""
    pairs = [line.strip().split(",") for line in body if "," in line]
    if len(pairs) < len(body) or any(a == "-0" or re.match(r"0\d", b) for a, b in pairs):
        return False
    if above := _above_numbers(lines):
        return len(split(above, ",")) > 1
    if len(pairs) >= 100 and any(len(b) > 1 for _, b in pairs):
        return True  # a tenth of all fractions would start with a zero
    raise InputError(
        f"Its rows, such as '{body[0].strip()}', may be one number with a decimal comma or two "
        "whole numbers. Add a first line that names the column or columns."
    )


def _separator(lines: Sequence[str], body: Sequence[str]) -> str:
    if declared := re.fullmatch(r'(?i)"?sep=([\t;|,])"?\n?', lines[0]):
        return declared[1]
    if all(re.fullmatch(r"-?\d+(,\d+)?", line.strip()) for line in body):
        return "," if _commas_separate(lines, body) else ";"
    if _points_mark_decimals(lines, body):
        return ","
    some = body[:: len(body) // 12 + 1]
    if sum(role_of(line.strip().strip('"')) != Role.TEXT for line in some) > 0.8 * len(some):
        # One number a line. But "1 200" may be two; "1,200.5" and "1,200,300" are several.
        whole = [spell(line.strip()) for line in body if not line.startswith('"')]
        fractions = (re.search(r",.*[.,]", line) for line in body if not line.startswith('"'))
        spaced = (re.search(r"\d \d", line) for line in body)
        if not any(fractions) and not all(spaced) and (any(whole) or not whole):
            return ";"
    present = [
        separator
        for separator in _SEPARATORS
        if 2 * sum(len(split(line[:400], separator)) > 1 for line in some) > len(some)
    ]
    return max(present, key=lambda separator: _score(some, separator), default=";")


def _column_role(cells: Sequence[str]) -> Role:
    counts = Counter(map(role_of, cells))
    del counts[Role.EMPTY]
    return counts.most_common(1)[0][0] if counts else Role.EMPTY


def _decimals(columns: Sequence[Sequence[Spelled]], separator: str) -> list[str]:
    """Each column's decimal mark: by its own numbers, or else by those of the other columns."""
    votes = [Counter(m for n in numbers if len(m := n.marks()) == 1) for numbers in columns]
    overall = sum(votes, Counter[str]())
    marks = []
    for numbers, own in zip(columns, votes, strict=True):
        doubtful = [n for n in numbers if "," in n.digits]
        pointed = [n for n in numbers if "." in n.digits]
        hundreds = any(len(n.digits) == 3 for n in numbers)  # as in 993 beside 1.006
        if own or overall:
            marks.append((own or overall).most_common(1)[0][0])
        elif (pointed and hundreds) or (doubtful and (separator == "," or hundreds)):
            raise InputError(
                f"The sign in '{(doubtful or pointed)[0].digits}' may mark decimals or thousands. "
                "Save the numbers without thousands separators."
            )
        else:
            marks.append("," if doubtful else ".")
    return marks


def _refuse_split_decimals(rows: Sequence[Sequence[str]]) -> None:
    """Refuse "0,001,-0,532": commas that both separate and mark decimals."""
    cells = [cell for row in rows for cell in row]
    whole = all(re.fullmatch(r"-?\d*", cell) for cell in cells)
    padded = any(re.match(r"0\d", cell) for row in rows for cell in row[1:])
    if whole and padded and not any(re.match(r"-?0\d", row[0]) for row in rows):
        raise InputError(
            f"Commas seem to mark both columns and decimals, as in '{','.join(rows[0])[:60]}'. "
            "Save it with semicolons or tabs between the columns."
        )


def _fits(cells: Sequence[str], roles: Sequence[Role]) -> tuple[int, list[str]]:
    """How many cells suit their column of numbers or dates, and the cells that do not."""
    pairs = zip(cells, roles, strict=False)
    found = [
        (cell, role_of(cell), role) for cell, role in pairs if role in (Role.NUMBER, Role.STAMP)
    ]
    odd = [cell for cell, held, role in found if held not in (role, Role.EMPTY)]
    return sum(held == role for _, held, role in found), odd


def _is_row(line: str, separator: str, roles: Sequence[Role]) -> bool:
    cells = split(line, separator)
    fitting, odd = _fits(cells, roles)
    needed = max(i for i, role in enumerate(roles) if role == Role.NUMBER) + 1
    wide = len(cells) >= needed and not any(map(spell, cells[len(roles) :]))
    return wide and fitting > 0 and not odd and not is_comment(line)


def _is_damaged_row(line: str, separator: str, roles: Sequence[Role]) -> bool:
    """Whether a line just above the first sound row is a row too, with bad or missing values."""
    cells = split(line, separator)
    fitting, odd = _fits(cells, roles)
    if is_comment(line) or len(cells) != len(roles) or any(re.search("[:=]", c) for c in odd):
        return False
    if not fitting and not odd:
        # NaN is a missing value, but a row of dashes stands for missing units.
        return any(re.match("(?i)[#n]", cell) for cell in cells)
    return all(re.search(r"\d[.,]\d" if fitting < 2 else r" \d", cell) for cell in odd)


def _steps_evenly(cells: Sequence[str]) -> bool:
    """Whether cells count up in equal steps, too many of them for chance."""
    numbers = [each.value(".") or each.value(",") or 0 for each in map(spell, cells) if each]
    steps = {round(b - a, 6) for a, b in pairwise(numbers)}
    return len(cells) == len(numbers) > 5 and len(steps) == 1 and min(steps) > 0


def _numbers_columns(first: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    """Whether a first row is a header of numbers, such as "0,1", ",0" or "0°,120°,240°"."""
    cells = first[1:] if not first[0] else first
    if _steps_evenly(cells) and not any(map(_steps_evenly, rows)):
        return True
    numbers = [int(each.digits) for each in map(spell, cells) if each and each.digits.isdecimal()]
    steps = {b - a for a, b in pairwise(numbers)}
    counting = len(numbers) == len(cells) and len(steps) <= 1 and min(steps, default=1) > 0
    fractions = [bool(re.search("[.,]", cell)) for row in rows for cell in row[1:]]
    plain = numbers in ([0], [0, 1]) or len(numbers) > 2
    return counting and plain and sum(fractions) > 0.8 * len(fractions)


def _start(lines: Sequence[str], separator: str, roles: Sequence[Role]) -> int:
    filled = [number for number, line in enumerate(lines) if not is_blank(line)]
    for place, number in enumerate(filled):
        if not _is_row(lines[number], separator, roles):
            continue
        # A lone number in a preamble is followed by more words; a table by more rows.
        after = [lines[each] for each in filled[place + 1 : place + 5]]
        if after and not any(_is_row(line, separator, roles) for line in after[:2]):
            wordy = [line for line in after[:2] if not _is_damaged_row(line, separator, roles)]
            if any(not is_comment(line) for line in wordy) and len(after) > 2:
                continue
        while place and _is_damaged_row(lines[filled[place - 1]], separator, roles):
            place -= 1
        return filled[place]
    raise _no_table()


def _no_table() -> InputError:
    return InputError(
        f"It holds no table of numbers (the first {MOST_PREAMBLE_LINES:,} lines were searched). "
        "Export the samples as columns of numbers, a row for each moment."
    )


def find_layout(lines: Sequence[str]) -> Layout:
    """The layout of the table that starts somewhere within `lines`."""
    body = _body(lines)
    if len(body) < 2 and "nan" in lines[-1].lower():
        raise InputError("Its first rows hold nothing but NaN. Check the sensor, or cut them off.")
    if not body:
        raise _no_table()
    separator = _separator(lines, body)
    rows = [split(line, separator) for line in body]
    usual = Counter(map(len, rows)).most_common(1)[0][0]
    rows = [row for row in rows if len(row) >= usual][
        :: min(len(rows) * usual // _SAMPLE_CELLS, len(rows) // 16) + 1
    ]
    columns = list(zip(*rows, strict=False))
    roles = [_column_role(column) for column in columns]
    prose = separator == SPACES and 2 * roles.count(Role.TEXT) > len(roles)
    if prose or Role.NUMBER not in roles:
        raise _no_table()
    if separator == ",":
        _refuse_split_decimals(rows)
    numbers = [
        list(filter(None, map(spell, column))) if role == Role.NUMBER else []
        for column, role in zip(columns, roles, strict=True)
    ]
    units = [Counter(n.unit for n in each).most_common(1)[0][0] if each else "" for each in numbers]
    start = _start(lines, separator, roles)
    if _numbers_columns(split(lines[start], separator), rows):
        start += 1
    decimals = tuple(_decimals(numbers, separator))
    dead = tuple(all(cell.lower().lstrip("-") == "nan" for cell in column) for column in columns)
    return Layout(separator, start, tuple(roles), decimals, tuple(units), dead)
