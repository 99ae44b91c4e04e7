"""Rows of text cells from delimited files and Excel workbooks, however they were saved."""

import csv
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from lenite.ingest.text import decode, read_bytes
from lenite.schema.errors import InputError

MAX_UNPACKED_BYTES = 100 * 2**20
MAX_WORKBOOK_CELLS = 5_000_000
_SEPARATORS = "\t,;|"
_SAVE_AGAIN = "Save it as .xlsx or CSV."


class Row(NamedTuple):
    line: int
    cells: tuple[str, ...]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


def column_name(title: str) -> str:
    """ "Native Language" and "nativeLanguage" are both `native_language`."""
    return "_".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", title).lower()))


def one_spelling(values: Iterable[str]) -> dict[str, str]:
    """For each value, the commonest of those that differ from it only in case, width or a final full stop."""
    commonest: dict[str, str] = {}
    return {
        value: commonest.setdefault(unicodedata.normalize("NFKC", value).casefold().removesuffix("."), value)
        for value, _ in Counter(values).most_common()
    }


def read_pages(path: Path) -> list[list[Row]]:
    """The rows of each worksheet (a text file has one), trimmed, without those that are empty."""
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return _workbook_pages(data, path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(path, f"is an old or password-protected Excel file. {_SAVE_AGAIN}")
    return [split_rows(decode(data, path), path)]


def split_rows(text: str, path: Path, separator: str | None = None, *, quotes: bool = True) -> list[Row]:
    """With `quotes` off, a quotation mark is an ordinary character, as in most tab-separated transcripts."""
    first_line = 1
    if declared := re.match(r'"?sep=(.)"?.*\n', text):  # Excel's own hint
        separator, text, first_line = declared[1], text[declared.end() :], 2
    reader = csv.reader(
        io.StringIO(text),
        delimiter=separator or _separator(text),
        skipinitialspace=True,
        quoting=csv.QUOTE_MINIMAL if quotes else csv.QUOTE_NONE,
    )
    rows, line, last = [], first_line, [""]
    try:
        for cells in reader:
            if any(trimmed := tuple(" ".join(cell.split()) for cell in cells)):
                rows.append(Row(line, trimmed))
                last = cells
            line = first_line + reader.line_num
    except csv.Error:
        last, rows = ["\n"], [Row(line, ())]
    if last[-1].endswith("\n"):
        raise InputError(
            path, "has a quotation mark that is never closed. Close or remove it.", rows[-1].line
        )
    return rows


def _separator(text: str) -> str:
    """The separator that cuts the most rows into the same number of cells."""

    def evenness(separator: str) -> tuple[int, int]:
        reader = csv.reader(io.StringIO(text[:100_000]), delimiter=separator, skipinitialspace=True)
        widths = Counter(len(cells) for cells in islice(reader, 200) if len(cells) > 1)
        return max(((rows, width) for width, rows in widths.items()), default=(0, 0))

    return max(_SEPARATORS, key=evenness)


def _workbook_pages(data: bytes, path: Path) -> list[list[Row]]:
    import openpyxl  # refuses XML entities, since defusedxml is installed

    pages, cells_read = [], 0
    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(path, f"unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB. Save it as CSV.")
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some programs record the wrong size
                rows = []
                for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
                    cells_read += len(values) + 1
                    if cells_read > MAX_WORKBOOK_CELLS:
                        raise InputError(path, f"has more than {MAX_WORKBOOK_CELLS:,} cells. Save it as CSV.")
                    if any(cells := tuple(map(_cell_text, values))):
                        rows.append(Row(line, cells))
                pages.append(rows)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise InputError(path, f"is not a readable Excel workbook. {_SAVE_AGAIN}") from error
    return pages


def _cell_text(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value).upper()
        case float():
            return f"{value:.15g}"
        case datetime.datetime() if value.time() == datetime.time():
            return value.date().isoformat()
    return unicodedata.normalize("NFC", " ".join(str(value).split()))
