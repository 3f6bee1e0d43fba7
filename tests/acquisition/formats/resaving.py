"""Writes one table in the many ways that instruments, spreadsheets and people do."""

import gzip
from datetime import datetime, timedelta

import numpy as np

START = datetime(2024, 1, 31, 23, 59, 58)  # so that most tables cross midnight and a month's end
DATES = {
    "iso": "%Y-%m-%dT%H:%M:%S.%f",
    "zone": "%Y-%m-%d %H:%M:%S.%f+02:00",
    "dots": "%d.%m.%Y %H:%M:%S.%f",
    "day first": "%d/%m/%Y %H:%M:%S.%f",
    "american": "%m/%d/%Y %I:%M:%S.%f %p",
    "month name": "%d %b %Y %H:%M:%S.%f",
    "clock": "%H:%M:%S.%f",
}
WAYS = {
    "encoding": ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"],
    "marks": [",.", ";.", ";,", "\t.", "\t,", "|.", " .", " ,"],
    "line_end": ["\n", "\r\n", "\r"],
    "case": [str, str.upper, str.lower],
    "preamble": [
        [],
        ["Blade 2, spring inspection", ""],
        ["# logger 4711", "# 3 channels, range 10"],
        ["Operator: A", "Serial: 12345", "Gain: 2.5", "Comment: 1, 2; 3"],
    ],
    "units": ["square", "round", "row"],
    "time": ["s", "ms", "unix", *DATES],
    "number": ["{:.4f}", "{:.8e}", "{:+.4f}", "{:.8E}"],
    "quoted": [False, True],
    "blank_every": [0, 1, 7],
    "ending": ["", "\n", "\n\n\n", "\nEnd of data\n"],
    "extra": [None, "index", "remark", "empty"],
    "packed": [False, True],
}
PLAIN = {key: options[0] for key, options in WAYS.items()}


def table(seed, rows=80, columns=2, missing=0):
    """Values with four decimals, shaped (rows, columns), `missing` of them NaN."""
    rng = np.random.default_rng(seed)
    values = (rng.normal(size=(rows, columns)) * 10.0 ** rng.integers(-1, 4, columns)).round(4)
    values[rng.choice(rows, missing, replace=False), rng.integers(columns, size=missing)] = np.nan
    return values


def _time(row, rate_hz, way, decimal):
    seconds = row / rate_hz
    if way in DATES:
        return (START + timedelta(seconds=seconds)).strftime(DATES[way])
    text = {"s": f"{seconds:.7f}", "ms": f"{1000 * seconds:.4f}", "unix": f"{1.7e9 + seconds:.6f}"}
    return text[way].replace(".", decimal)


def resave(path, values, rate_hz, unit, **changes):
    """Write `values` as channels Probe1, Probe2... beside a time column; see WAYS."""
    way = PLAIN | changes
    separator, decimal = way["marks"]
    names = ["Time", *(f"Probe{n + 1}" for n in range(values.shape[1]))]
    units = ["ms" if way["time"] == "ms" else "s", *[unit] * values.shape[1]]
    if way["units"] == "row":
        header = [[*map(way["case"], names)], units]
    else:
        form = "{} [{}]" if way["units"] == "square" else "{} ({})"
        header = [[form.format(way["case"](n), u) for n, u in zip(names, units, strict=True)]]
    gap = "NaN" if separator == " " else ""
    rows = [
        [
            _time(number, rate_hz, way["time"], decimal),
            *(gap if np.isnan(x) else way["number"].format(x).replace(".", decimal) for x in row),
        ]
        for number, row in enumerate(values)
    ]
    if way["extra"] and (separator != " " or way["extra"] != "empty"):
        title, cell = {"index": ("Row", "{}"), "remark": ("Note", "ok"), "empty": ("", "")}[
            way["extra"]
        ]
        header = [[*header[0], title], *([*row, title and "-"] for row in header[1:])]
        rows = [[*row, cell.format(number)] for number, row in enumerate(rows)]
    lines = list(way["preamble"])
    for number, row in enumerate(header + rows):
        spaced = separator == " " and way["time"] in DATES
        lines.append(separator.join(f'"{c}"' if way["quoted"] or spaced else c for c in row))
        if way["blank_every"] and number % way["blank_every"] == 0:
            lines.append("")
    text = ("\n".join(lines) + way["ending"]).replace("\n", way["line_end"])
    raw = text.encode(way["encoding"])
    path.write_bytes(gzip.compress(raw) if way["packed"] else raw)
    return path


def read_back(capture):
    """A capture's samples, shaped (rows, columns)."""
    return np.column_stack([channel.read() for channel in capture.channels])
