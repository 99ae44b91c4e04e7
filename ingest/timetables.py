"""Tables whose rows have a start and an end."""

import re
from collections.abc import Sequence
from pathlib import Path

from lenite.ingest.spreadsheets import Row, column_name, one_spelling
from lenite.schema.errors import InputError
from lenite.schema.records import Seconds

_UNIT = r"(?:(?:_in)?_(?:s|secs?|seconds|ms|msecs?|milliseconds|ss_msec|(?:hh_)?mm_ss(?:_ms)?))?"
_START = rf"(?:start|begin|beg|onset|tmin|xmin|from)(?:_?time)?{_UNIT}"
_END = rf"(?:end|stop|offset|tmax|xmax|to)(?:_?time)?{_UNIT}"
_TITLES = {
    "start": rf"(?:phone_?)?{_START}",
    "end": rf"(?:phone_?)?{_END}",
    "duration": rf"(?:phone_?)?dur(?:ation)?{_UNIT}",
    "word_start": rf"word_?{_START}",
    "word_number": r"(?:word|token)_?(?:id|index|number|no|num)",
    "word": r"words?(?:_label)?",
    "phone": r"(?:phones?|phoneme|segment)(?:_label)?",
    "text": r"label|text|transcript(?:ion)?|utterance|annotation|content|sentence|speech|dialog(?:ue)?"
    r"|what(?:_(?:was|is)_said)?",
    "tier": r"tier(?:_?name)?|type",
    "speaker": r"(?:speaker|spk|spkr|talker|participant)(?:_?(?:id|name|code|label))?|who",
    "recording": r"(?:file|recording|utt|utterance|audio)(?:_?(?:id|name))?|path",
    "channel": r"channel",
}
_MILLISECONDS = re.compile(r"(?<!ss)_(?:ms|msecs?|milliseconds)$")
_TIME = re.compile(
    r"(?:(?:(\d{1,3}):)?(\d{1,4}):)?((?:\d{1,12}(?:[.,]\d*)?|\.\d+)(?:[eE][-+]?\d\d?)?)(?: ?s)?"
)


def seconds(cell: str) -> Seconds | None:
    """From "83.5", "83,5", "83.5 s" or "00:01:23.500"."""
    if match := _TIME.fullmatch(cell):
        return 3600 * int(match[1] or 0) + 60 * int(match[2] or 0) + float(match[3].replace(",", "."))
    return None


def titled_columns(cells: Sequence[str]) -> dict[str, int]:
    """The place of each column whose title tells what it holds."""
    titles = [column_name(cell[:60]) for cell in cells]
    columns: dict[str, int] = {}
    for role, pattern in _TITLES.items():
        for column, title in enumerate(titles):
            if re.fullmatch(pattern, title) and column not in columns.values():
                columns.setdefault(role, column)
    if "word" in columns and "recording" not in columns and "utterance" in titles:
        columns["recording"] = titles.index("utterance")
    return columns


class Timetable:
    """The rows below a header, with its columns known by what they hold."""

    def __init__(self, path: Path | str, header: Row, rows: Sequence[Row], columns: dict[str, int]) -> None:
        self.path = path
        self.rows = [row for row in rows if row.cells != header.cells]
        self._columns, self._width = columns, len(header.cells)
        self._in_milliseconds = {
            role for role, column in columns.items() if _MILLISECONDS.search(column_name(header.cell(column)))
        }
        self._speakers = one_spelling(self.cell(row, "speaker") for row in self.rows)

    def speaker(self, row: Row) -> str:
        return self._speakers[self.cell(row, "speaker")]

    def has(self, *roles: str) -> bool:
        return all(role in self._columns for role in roles)

    def cell(self, row: Row, role: str) -> str:
        return row.cell(self._columns.get(role))

    def span(self, row: Row) -> tuple[Seconds, Seconds]:
        start = self._time(row, "start")
        end = self._time(row, "end") if self.has("end") else start + self._time(row, "duration")
        if end < start:
            raise InputError(self.path, "ends before it starts on this line. Correct the times.", row.line)
        return start, end

    def too_wide(self, row: Row) -> bool:
        return any(row.cells[self._width :])

    def _time(self, row: Row, role: str) -> Seconds:
        if (time := seconds(self.cell(row, role))) is None:
            reason = f'has "{self.cell(row, role)[:40]}" as the {role} on this line. Write a time in seconds.'
            if len(self.cell(row, role).split()) not in (
                1,
                2,
            ):  # it is empty, or the text has slipped into it
                reason = f"has no {role} on this line. Write a time in seconds."
            raise InputError(self.path, reason, row.line)
        return time / 1000 if role in self._in_milliseconds else time


def find_timetable(path: Path | str, rows: Sequence[Row]) -> Timetable | None:
    """The header may lie below a title."""
    for place, row in enumerate(rows[:10]):
        columns = titled_columns(row.cells)
        if "start" in columns and ("end" in columns or "duration" in columns):
            return Timetable(path, row, rows[place + 1 :], columns)
    return None
