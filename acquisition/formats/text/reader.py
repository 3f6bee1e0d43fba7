"""Reads a capture from delimited text."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TextIO
from urllib.parse import unquote

import numpy as np

from acquisition.capture import Capture, listed
from acquisition.formats import labels, limits
from acquisition.formats.columns import Column, table_capture
from acquisition.formats.description import MARK, described_capture
from acquisition.formats.text.header import Header, read_header, read_preamble
from acquisition.formats.text.layout import Layout, Role, find_layout, is_comment, split
from acquisition.formats.text.rows import RowParser
from acquisition.formats.text.stamps import elapsed
from acquisition.formats.timing import read_timing
from acquisition.text_files import find_encoding
from analysis.arrays import Floats
from analysis.errors import InputError
from analysis.progress import Progress

_BLOCK_CHARACTERS = 100_000  # a few milliseconds of parsing, so that the window stays smooth
_HEAD_CHARACTERS = 2_000_000
_REMARKS = re.compile("(comment|remark|note|marker|event|status|label)?s?")


def _blocks(file: TextIO, size: int, progress: Progress) -> Iterator[list[str]]:
    while text := file.read(_BLOCK_CHARACTERS):
        progress(file.buffer.tell() / size, "Reading rows")
        rest = file.readline(limits.MOST_LINE_CHARACTERS)
        if len(rest) == limits.MOST_LINE_CHARACTERS:
            raise InputError(
                f"It has a line beyond the limit of {len(rest):,} characters. "
                "Export the samples with a row for each moment."
            )
        lines = io.StringIO(text + rest).readlines()
        for _ in range(20):  # a block must not end within a quoted remark
            if not sum(line.count('"') for line in lines[-25:]) % 2:
                break
            lines += filter(None, [file.readline(_BLOCK_CHARACTERS * 10)])
        yield lines


def _head(blocks: Iterator[list[str]]) -> list[str]:
    """Enough lines to hold any preamble and more rows than that."""
    lines: list[str] = []
    characters = 0
    for block in blocks:
        lines += block
        characters += sum(len(line) for line in block if not is_comment(line))
        if len(lines) > 2 * limits.MOST_PREAMBLE_LINES or characters > _HEAD_CHARACTERS:
            break
    return lines


def _lying_columns(head: Sequence[str], rest: Iterator[list[str]]) -> list[Column] | None:
    """The channels of a file that has a long line for each, as `numpy.savetxt` may leave it."""
    rows = [line for line in head if line.strip() and not is_comment(line)]
    first = rows[0] if rows else ""
    separator = next((each for each in "\t;," if each in first[:200]), " ")
    width = len(split(first[:100_000], separator))
    if width < max(256, 4 * len(rows)):
        return None
    columns: list[Column] = []
    for line in chain(rows, filter(str.strip, chain.from_iterable(rest))):
        cells = (line if separator == "," else line.replace(",", ".")).strip().strip(separator)
        try:
            values = np.loadtxt([cells], delimiter=separator.strip() or None, ndmin=1)
        except ValueError:
            if not columns:
                return None  # a header above very many columns
            values = np.empty(0)
        if columns and values.size != len(columns[0].samples):
            raise InputError(
                "Its long lines are not all equally many numbers. Export a row for each moment."
            )
        columns.append(Column("", "", values))
        limits.check_channels(len(columns))
    return columns


def _split_clock(columns: Sequence[Column]) -> Column | None:
    """The time, where four columns hold hours, minutes, seconds and their fraction (PRONOSTIA)."""
    if len(columns) < 5 or len(columns[0].samples) < 8:
        return None
    heads = [column.head for column in columns[:4]]
    for head, most in zip(heads, (23, 59, 60, 999_999), strict=True):
        if head.size < 8 or head.min() < 0 or head.max() > most or (head % 1).any():
            return None
    fraction_s = 1e-6 if heads[3].max() >= 1000 else 1e-3 if heads[3].max() >= 10 else 0.1
    parts = np.array([column.samples for column in columns[:4]])
    stamps = np.full((parts.shape[1], 4), np.nan)
    stamps[:, 2] = np.array([3600, 60, 1, fraction_s]) @ parts
    times = elapsed(stamps)[0]
    steps = np.diff(times[:200])
    if np.mean(steps > 0) < 0.9 and read_timing(times).rate_hz is None:
        return None
    return Column("", "s", times, clock=True)


def _merged(stamps: Sequence[Floats]) -> Floats:
    """One stamp a row from a date column and a time column. Any further one is passed over."""
    timed = next((each for each in stamps if np.isfinite(each[:, 2]).any()), stamps[0])
    dated = next((each for each in (timed, *stamps) if np.isfinite(each[:, :2]).any()), timed)
    return np.hstack([dated[:, :2], timed[:, 2:]])


def _holds_nothing(column: Column, outer: bool) -> bool:
    """Whether an empty column is no channel. A dead gauge's is one: it keeps the others' places."""
    # Oscilloscopes put their settings in nameless columns beside the first rows.
    if np.isfinite(column.samples[30 if outer and not column.name else 0 :]).any():
        return False
    remark = bool(_REMARKS.fullmatch(labels.stem(column.name))) and (outer or bool(column.name))
    return remark or labels.names_clock(column.name)


def _table(parser: RowParser, layout: Layout, header: Header) -> Capture:
    columns, stamps, texts = [], [], []
    numbers = [i for i, role in enumerate(layout.roles) if role == Role.NUMBER]
    for position, role in enumerate(layout.roles):
        name, unit = header.names[position], header.units[position]
        if role == Role.TEXT:
            texts.append(name or f"column {position + 1}")
        elif role == Role.STAMP:
            stamps.append(parser.column(position))
        else:
            column = Column(name, unit, parser.column(position))
            outer = not (numbers[0] < position < numbers[-1] or layout.dead[position])
            if role == Role.NUMBER or not _holds_nothing(column, outer):
                columns.append(column)
    facts = header.facts
    if stamps:
        times, started_at = elapsed(_merged(stamps))
        columns.insert(0, Column("time", "s", times, clock=True))
        facts = replace(facts, started_at=started_at or facts.started_at)
    elif clock := _split_clock(columns):
        columns[:4] = [clock]
    if not columns:
        raise InputError("Its columns hold no numbers. Export it again with its samples.")
    capture = table_capture(columns, facts)
    warnings = parser.warnings
    if texts:
        warnings.append(f"Left out, as they hold text: {listed(texts)}.")
    if len(capture.channels) == len(columns) and 0 < parser.blank_rows < parser.rows / 2:
        warnings.append(
            f"{parser.blank_rows:,} blank row(s) were passed over. "
            "If they stand for lost samples, write NaN in them."
        )
    return replace(capture, warnings=(*capture.warnings, *warnings))


def _read(blocks: Iterator[list[str]]) -> Capture:
    head = _head(blocks)
    if (lying := _lying_columns(head, blocks)) is not None:
        remarks = [line for line in head if is_comment(line)]
        return table_capture(lying, read_preamble(remarks))
    layout = find_layout(head[: 2 * limits.MOST_PREAMBLE_LINES + 100] or [""])
    above = head[: layout.start]
    header = read_header(above, layout)
    if labels.names_long_form(header.names):
        raise InputError(
            "It has a row for each reading of each sensor. Export a column for each sensor instead."
        )
    parser = RowParser(layout, above)
    for lines in chain([head[layout.start :]], blocks):
        if lines:
            parser.take(lines)
        limits.check_loaded(8 * parser.rows * len(layout.roles))
    if parser.rows <= (not layout.start):  # a lone line is a header with digits in its names
        raise InputError("It has a header but no samples. Export it again.")
    table = partial(_table, parser, layout, header)
    if ours := re.match(rf"# {MARK} (\{{.*\}})", "".join(above[:1])):
        first = header.names[0] == "time" and header.units[0] == "s"
        signals = [parser.column(i) for i, role in enumerate(layout.roles) if role != Role.TEXT]
        capture = described_capture(unquote(ours[1]), signals[first:], table)
        return replace(capture, warnings=(*capture.warnings, *parser.warnings))
    return table()


def read_text(path: Path, progress: Progress) -> Capture:
    """The table in a text file."""
    size = path.stat().st_size
    limits.check_loaded(size)
    with path.open("rb") as raw:
        encoding = find_encoding(raw.read(65536))
        raw.seek(0)
        with io.TextIOWrapper(raw, encoding.name, encoding.errors) as file:
            capture = _read(_blocks(file, size, progress))
    if encoding.certain or all((c.name + c.info.unit).isascii() for c in capture.channels):
        return capture
    warning = "Its code page is unknown, so names and units may be misspelt. Save it as UTF-8."
    return replace(capture, warnings=(*capture.warnings, warning))
