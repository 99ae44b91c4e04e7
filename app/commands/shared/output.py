"""Printing a frame as a table, as CSV or as JSON."""

import json
import math
import unicodedata
from decimal import Decimal

import click
import polars as pl

from lenite.analysis.export.safe_csv import as_text_cells

FORMATS = ("table", "csv", "json")

_RATES = {
    "probability",
    "difference",
    "low",
    "high",
    "sampling_low",
    "sampling_high",
    "group_rate",
    "versus_rate",
}
"""Beside an interval, a tiny one is as good as 0."""


SET_ASIDE = 3
"""The exit status of a job that is done, but did not use all its inputs."""


def show(frame: pl.DataFrame, format: str) -> None:
    click.echo({"table": _table, "csv": _csv, "json": _json}[format](frame))


def show_recognition(rows: pl.DataFrame, format: str) -> None:
    show(rows, format)
    if rows["set_aside"][0]:
        raise SystemExit(SET_ASIDE)


def printable(text: str) -> str:
    """Users' text may hold control characters, which a terminal would obey."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _table(frame: pl.DataFrame) -> str:
    columns = []
    for column in frame.iter_columns():
        is_rate = column.name in _RATES and "low" in frame.columns
        cells = [printable(column.name), *(_cell(value, is_rate) for value in column.to_list())]
        widest = max(map(width, cells))
        cells.insert(1, "-" * widest)
        pad = [" " * (widest - width(cell)) for cell in cells]
        sides = (pad, cells) if column.dtype.is_numeric() else (cells, pad)
        columns.append([left + right for left, right in zip(*sides, strict=True)])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def _cell(value: object, is_rate: bool) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.1e}" if 0 < abs(value) < 0.0005 and not is_rate else f"{value:z.3f}"
    return printable(str(value))


def width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _csv(frame: pl.DataFrame) -> str:
    flattened = [
        pl.Series(column.name, [v if v is None else _dumps(v) for v in column.to_list()], pl.String)
        for column in frame.iter_columns()
        if column.dtype.is_nested() or column.dtype in (pl.Binary, pl.Duration)
    ]
    return as_text_cells(frame.with_columns(flattened)).write_csv().removesuffix("\n")


def _json(frame: pl.DataFrame) -> str:
    return "[" + ",\n ".join(map(_dumps, frame.iter_rows(named=True))) + "]"


def _dumps(value: object) -> str:
    return json.dumps(_plain(value), ensure_ascii=False, default=str)


def _plain(value: object) -> object:
    """JSON has no NaN, and a sum of integers arrives as a decimal."""
    match value:
        case dict():
            return {str(key): _plain(item) for key, item in value.items()}
        case list():
            return [_plain(item) for item in value]
        case float() if not math.isfinite(value):
            return None
        case Decimal():
            return int(value) if value == int(value) else float(value)
    return value
