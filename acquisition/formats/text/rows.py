"""Parses the rows of a table: clean blocks at NumPy's speed, any other cell by cell."""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from acquisition.formats.text.cells import is_missing, spell
from acquisition.formats.text.layout import (
    SPACES,
    SUMMARY,
    Layout,
    Role,
    is_blank,
    is_comment,
    split,
)
from acquisition.formats.text.stamps import read_stamp, read_stamps
from analysis.arrays import Floats
from analysis.errors import InputError

_DTYPES = {Role.NUMBER: "f8", Role.STAMP: "O", Role.TEXT: "U1", Role.EMPTY: "O"}
_FEW_LINES = 40


class RowParser:
    """Takes a table's lines block by block, and keeps count of all that was amiss."""

    def __init__(self, layout: Layout, header_lines: Sequence[str]) -> None:
        self._layout = layout
        self._header = {line.strip() for line in header_lines}
        self._numeric = [role in (Role.NUMBER, Role.EMPTY) for role in layout.roles]
        self._needed = max(i for i, role in enumerate(layout.roles) if role == Role.NUMBER) + 1
        self._dtype = np.dtype([("", _DTYPES[role]) for role in layout.roles])
        self._blocks: list[list[Floats]] = [[] for _ in layout.roles]
        self._line = layout.start + 1
        self._footer: tuple[int, str] | None = None
        self._trailing_blanks = 0
        self._bad: list[str] = []
        self._bad_count = 0
        self.rows = 0
        self.blank_rows = 0
        """Blank lines between rows of data, which may or may not stand for lost samples."""

    def take(self, lines: Sequence[str]) -> None:
        """Parse the next lines, which do not end within a quoted cell."""
        columns = self._clean(lines) if self._footer is None else None
        if columns is None and len(lines) > _FEW_LINES and not any('"' in x for x in lines):
            for start in range(0, len(lines), _FEW_LINES):  # so that one odd cell slows few rows
                self.take(lines[start : start + _FEW_LINES])
            return
        if columns is None:
            columns = self._untidy(lines)
        for blocks, role, column in zip(self._blocks, self._layout.roles, columns, strict=True):
            if role == Role.STAMP:
                blocks.append(read_stamps(column))
            elif role != Role.TEXT:
                blocks.append(np.array(column, dtype=np.float64))
        self.rows += len(columns[0])
        self._line += len(lines)
        if self._bad_count > max(30, 0.2 * self.rows * sum(self._numeric)):
            raise InputError(
                f"Many of its cells hold no readable number: {'; '.join(self._bad)}. "
                "Export it again with the same columns and number format in every row."
            )

    def column(self, position: int) -> Floats:
        """A whole column: numbers shaped (rows,), or stamps shaped (rows, 4)."""
        blocks = self._blocks[position]
        if len(blocks) > 1:
            blocks[:] = [np.concatenate(blocks)]
        return blocks[0]

    @property
    def warnings(self) -> list[str]:
        """What could not be read, and what was left out."""
        found = []
        if self._bad_count:
            found.append(
                f"{self._bad_count:,} cell(s) hold no readable number and count as missing: "
                f"{'; '.join(self._bad)}."
            )
        if self._footer:
            line, text = self._footer
            found.append(f"Line {line:,} ('{text}') and any after it are no samples: left out.")
        return found

    def _clean(self, lines: Sequence[str]) -> list[Any] | None:
        layout, text = self._layout, "".join(lines)
        if (
            any(layout.units)
            or SUMMARY.search("".join(lines[-12:]))
            or not lines[-1].endswith("\n")
        ):
            return None
        marks = {
            m for m, role in zip(layout.decimals, layout.roles, strict=True) if role == Role.NUMBER
        }
        if "," in marks:
            # Points may be in dates, but in no number: there they would mark thousands.
            cells = zip(split(lines[0], layout.separator), layout.roles, strict=False)
            points = sum(cell.count(".") for cell, role in cells if role == Role.STAMP)
            if layout.separator == "," or text.count(".") != points * len(lines):
                return None
            text = text.replace(",", ".")
        filled = [line for line in text.split("\n") if line]
        if not filled or is_blank(filled[0]):
            return None
        delimiter = None if layout.separator == SPACES else layout.separator
        try:
            table = np.loadtxt(filled, self._dtype, None, delimiter, quotechar='"', ndmin=1)
        except ValueError:
            return None
        columns = [table[name] for name in self._dtype.names or ()]
        empty = [i for i, role in enumerate(layout.roles) if role == Role.EMPTY]
        if len(table) != len(filled) or not all(
            is_missing(c) for i in empty for c in set(columns[i])
        ):
            return None
        for position in empty:
            columns[position] = np.full(len(table), np.nan)
        trailing = len(text) - len(text.rstrip("\n")) - 1
        self.blank_rows += self._trailing_blanks + len(lines) - len(filled) - trailing
        self._trailing_blanks = trailing
        return list(columns)

    def _records(self, lines: Sequence[str]) -> Iterator[tuple[int, str, list[str]]]:
        """The number, text and cells of each row. A quoted remark may span lines."""
        separator, offset = self._layout.separator, 0
        while offset < len(lines):
            line, taken = lines[offset], 1
            cells = split(line, separator)
            if line.count('"') % 2 and separator != SPACES and not is_comment(line):
                reader = csv.reader(lines[offset : offset + 20], delimiter=separator, strict=True)
                try:
                    cells, taken = next(reader), reader.line_num
                except csv.Error:
                    cells = line.rstrip("\n").split(separator)
                swallowed = lines[offset + 1 : offset + taken]
                if any(each.count(separator) >= len(self._numeric) - 1 for each in swallowed[:-1]):
                    cells, taken = line.rstrip("\n").split(separator), 1
            yield self._line + offset, line, cells
            offset += taken

    def _untidy(self, lines: Sequence[str]) -> list[Any]:
        rows = []
        for number, line, cells in self._records(lines):
            if is_blank(line):
                self._trailing_blanks += 1
            elif is_comment(line) or line.strip() in self._header:
                continue
            elif (row := self._row(number, line, cells)) is None:
                self._footer = self._footer or (number, line.strip()[:40])
            elif self._footer:
                raise InputError(
                    f"Line {self._footer[0]:,} ('{self._footer[1]}') interrupts its table, and "
                    "what follows may be another one. Remove the line, or keep one table a file."
                )
            else:
                rows.append(row)
                self.blank_rows += self._trailing_blanks
                self._trailing_blanks = 0
        return list(zip(*rows, strict=True)) if rows else [()] * len(self._numeric)

    def _row(self, number: int, line: str, cells: list[str]) -> list[object] | None:
        """A row's values; None for a line that is no row of data."""
        width = len(self._numeric)
        cut_short = len(cells) < self._needed
        if SUMMARY.match(line) or (cut_short and not line.endswith("\n")):
            return None
        cells = cells + [""] * (width - len(cells))
        values: list[Any] = [
            self._number(cells[i], i) if on else cells[i] for i, on in enumerate(self._numeric)
        ]
        numbers = [value for value, on in zip(values, self._numeric, strict=True) if on]
        if all(value is None or math.isnan(value) for value in numbers):
            stamps = [c for c, r in zip(cells, self._layout.roles, strict=False) if r == Role.STAMP]
            wordy = None in numbers or cut_short or not all(map(is_missing, stamps))
            dirty = not cut_short and re.search(r"\d[.,]\d", line) and not re.search("[:=]", line)
            if wordy and not dirty and not any(map(read_stamp, stamps)):
                return None
        if any(map(spell, cells[width:])) or (cut_short and self._layout.separator == SPACES):
            raise InputError(
                f"Line {number:,} ('{line.strip()[:60]}') has {'fewer' if cut_short else 'more'} "
                f"cells than the {width} of the other rows, so it is unclear which value belongs "
                "to which column. Mend or remove that line."
            )
        for position in (i for i, value in enumerate(values) if value is None):
            self._note(f"'{cells[position][:30]}' in line {number:,}")
            values[position] = math.nan
        if cut_short:
            self._note(f"the end of line {number:,}")
        return list(values)

    def _number(self, cell: str, position: int) -> float | None:
        decimal = self._layout.decimals[position]
        if "_" not in cell and (decimal == "." or "." not in cell):
            try:
                return float(cell if decimal == "." else cell.replace(",", "."))
            except ValueError:
                pass
        if spelled := spell(cell):
            fitting = spelled.unit in ("", self._layout.units[position])
            return spelled.value(decimal) if fitting else None
        return math.nan if is_missing(cell) else None

    def _note(self, place: str) -> None:
        self._bad_count += 1
        if len(self._bad) < 3:
            self._bad.append(place)
