"""Transcripts in rows and columns. A column is known by its title, or else by what it holds."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise, permutations
from statistics import median

from lenite.ingest.spreadsheets import Row, split_rows
from lenite.ingest.tiers.records import tier_of
from lenite.ingest.timetables import Timetable, seconds, titled_columns
from lenite.ingest.transcripts.lines import Draft, Line
from lenite.ingest.transcripts.readers.speech_tiers import add_speech, names_other_than_speech
from lenite.ingest.transcripts.speaker_labels import is_name
from lenite.ingest.transcripts.words import is_response
from lenite.schema.errors import InputError
from lenite.schema.records import Seconds

LONGEST_USUAL_TURN: Seconds = 300.0
LONGEST_USUAL_WORD: Seconds = 3.0

_Columns = dict[str, int]
_SIDES = {"a": 0, "l": 0, "left": 0, "b": 1, "r": 1, "right": 1}
_NUMBER = r"\d+(?::\d\d){0,2}[.,]\d+|\d+(?::\d\d){1,2}|\d+"
_SPACED = re.compile(rf"(?:(.{{1,40}}?):? +)??({_NUMBER}) +({_NUMBER}) +(\D.*)")
_WHISPERS = ("start", "end", "text")


def rows_in(draft: Draft, text: str) -> list[Row]:
    """The rows of a text file, if it is laid out as a table rather than as prose."""
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if len(lines) < 2 and not re.search(r"\d", text):
        return []
    for separator in "\t;," if "<|" in text else "\t;|,":  # Whisper's own stamps are <|2.50|>
        if separator not in text:
            continue
        cut = [[cell.strip(' "') for cell in line.split(separator)] for _, line in lines[:200]]
        titled = any(
            len(titled_columns(cells).keys() & {"start", "speaker", "text"}) > 1
            for cells in cut[:10]
            if cells[1:]
        )
        timed = sum(len(cells) > 2 and _times_in(cells[:8]) > (separator == ",") for cells in cut)
        if separator == "," and not titled:  # or it may be someone counting
            timed *= any(re.search(r"\d[.:]\d+\"?, ?\"?\d", line) for _, line in lines[:200])
        tabbed = separator == "\t" and len(lines) > 2 and _is_header(cut[0])
        tabbed = tabbed and text.count("\t") > (1 if all(map(is_name, cut[0])) else len(lines))
        if (titled and len(lines) > 1) or tabbed or 2 * timed > len(cut) - 1 + (len(cut) < 2):
            quoted = separator != "\t" or re.search(r'^"[^"\t]*"\t', text, re.MULTILINE)
            return split_rows(text, draft.path, separator, quotes=bool(quoted))
    spaced = {number: match for number, line in lines if (match := _SPACED.fullmatch(line))}
    spans = [(seconds(match[2]) or 0.0, seconds(match[3]) or 0.0) for match in spaced.values()]
    decimals = sum("." in match[2] + match[3] for match in spaced.values())
    rising = sum(start < end and start < later for (start, end), (later, _) in pairwise(spans)) + 1
    alone = len(lines) == decimals == 1 and spans[0][0] == 0 < spans[0][1]
    if alone or 2 * max(decimals, rising) > max(2, len(lines)):
        return [
            Row(number, spaced[number].groups("") if number in spaced else (line,)) for number, line in lines
        ]
    return []


def read_rows(draft: Draft, rows: Sequence[Row]) -> bool:
    """False, with nothing added, if no column holds speech."""
    rows = [row for row in rows if re.search(r"[^\W_]", "".join(row.cells))]  # not a ruled line
    start = _first_of_body(rows)
    header = rows[start - 1] if start and sum(map(bool, rows[start - 1].cells)) > 1 else Row(0, ())
    if start == 1 and titled_columns(rows[0].cells).keys() == {"text"}:
        header = rows[0]
    body = [row for row in rows[start:] if row.cells != header.cells]
    columns, voices = _columns(header, body)
    if not body or not ("text" in columns or voices):
        return False
    for row in rows[: start - bool(header.cells)]:
        draft.pass_over(Line(" ".join(row.cells)))
    draft.unused += [
        f'the column "{header.cell(column) or column + 1}"'
        for column in _wordy(body)
        if column not in (*columns.values(), *voices)
    ]
    table = Timetable(draft.path, header, body, columns)
    timed = table.has("start", "end") or table.has("start", "duration")
    channels = _channels(table)
    by_word = timed and columns.get("word", -1) == columns.get("text") and not table.has("tier")
    by_word = by_word and all(" " not in table.cell(row, "text") for row in body)
    tiers: dict[tuple[str, str], list[Line]] = defaultdict(list)
    named = ""
    for row in body:
        named = (
            "words" if by_word else table.cell(row, "tier").rstrip(":") or named
        )  # typed only where it changes
        said = [(header.cell(column), row.cell(column)) for column in voices]
        said = [pair for pair in said or [(named, table.cell(row, "text"))] if pair[1]]
        try:
            if header.cells and table.too_wide(row):
                reason = (
                    "has more cells than there are titles. Put quotes around text that holds the separator."
                )
                raise draft.refusal(reason, row.line)
            first, last = table.span(row) if timed else (_stamp(table.cell(row, "start")), None)
        except InputError as error:
            longest = max(row.cells, key=len)
            if said or _times_in(row.cells) or len(longest.split()) > 2 or is_response(longest.strip(".?!")):
                draft.set_aside(error.problem.reason, row.line)
            else:
                draft.pass_over(Line(" ".join(row.cells)))
            continue
        if not said and not timed:
            draft.pass_over(Line(" ".join(row.cells)))
        for tier, text in said:
            if not header.cells:  # text that holds the separator runs on
                text = (
                    " ".join(row.cells[columns["text"] :])
                    if columns["text"] == _usual_width(body) - 1
                    else text
                )
            line = Line(
                text,
                table.speaker(row).rstrip(":"),
                first,
                last,
                channels[table.cell(row, "channel")],
                row.line,
            )
            tiers[tier, line.speaker if tier else ""].append(line)
    if timed and _in_milliseconds(draft, [line for lines in tiers.values() for line in lines]):
        draft.loose = draft.automatic = tuple(map(str.lower, header.cells)) == _WHISPERS
        for lines in tiers.values():
            lines[:] = [
                line._replace(start=(line.start or 0) / 1000, end=(line.end or 0) / 1000) for line in lines
            ]
    for lines in tiers.values() if timed and not draft.loose else ():
        for line in lines:
            if line.start == line.end:
                draft.set_aside("ends as it starts on this line. Correct the times.", line.number)
        lines[:] = [line for line in lines if line.start != line.end]
    tiers = {key: lines for key, lines in tiers.items() if lines}
    _add_lines(draft, tiers, timed, "column" if voices else "tier")
    return True


def _add_lines(draft: Draft, tiers: dict[tuple[str, str], list[Line]], timed: bool, part: str) -> None:
    if timed and any(name for name, _ in tiers):
        spans = {
            key: [(line.start or 0, line.end or 0, line.text) for line in own] for key, own in tiers.items()
        }
        found = [tier_of(name, rows)._replace(participant=speaker) for (name, speaker), rows in spans.items()]
        channels = {(line.start, line.text): line.channel for own in tiers.values() for line in own}
        before = len(draft.lines)
        add_speech(draft, found, max(max(tier.ends) for tier in found), part)
        draft.lines[before:] = [
            line._replace(channel=channels.get((line.start, line.text))) for line in draft.lines[before:]
        ]
        return
    draft.unused += [f'the {part} "{name}"' for name, _ in tiers if names_other_than_speech(name)]
    lines = [
        line._replace(speaker=line.speaker or name)
        for (name, _), own in tiers.items()
        for line in own
        if not names_other_than_speech(name)
    ]
    speaker = ""
    for line in sorted(lines, key=lambda line: line.number or 0):
        speaker = line.speaker or speaker  # a name is often typed only where it changes
        draft.lines.append(line._replace(speaker=speaker))


def _stamp(cell: str) -> Seconds | None:
    """Also from "[00:01:02]", and the first of "0:05 - 0:09"."""
    match = re.fullmatch(rf"[\[(#]?({_NUMBER})(?: ?(?:[-–—]|-->) ?(?:{_NUMBER}))?[\])#]?", cell)
    return seconds(match[1] if match else cell)


def _times_in(cells: Sequence[str]) -> int:
    return sum(_stamp(cell) is not None for cell in cells)


def _is_header(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(filled) > 1 and not _times_in(filled) and all(map(_is_title, filled))


def _is_title(cell: str) -> bool:
    return len(cell.split()) <= 5 and not cell.endswith((".", "?", "!"))


def _first_of_body(rows: Sequence[Row]) -> int:
    """The place of the first row below the header, and below any title above that."""
    for place, row in enumerate(rows[:10]):
        titled = titled_columns(row.cells)
        if not _times_in(row.cells) and (len(titled) > 1 or (len(row.cells) == 1 and "text" in titled)):
            return place + 1
    if 2 * sum(bool(_times_in(row.cells)) for row in rows[:200]) >= len(rows[:200]) - 1:
        for place, row in enumerate(rows[:10]):
            if _times_in(row.cells) and sum(map(bool, row.cells)) > 1:
                # A first row that has lost its times is not a header.
                return place - (
                    place > 0
                    and sum(map(bool, rows[place - 1].cells)) > 1
                    and not _is_header(rows[place - 1].cells)
                )
    for place, row in enumerate(rows[:10]):
        if sum(map(bool, row.cells)) > 1:
            again = any(other.cell(0) == row.cell(0) for other in rows[place + 1 :])
            return place + (_is_header(row.cells) and not again and not any(map(is_response, row.cells)))
    return 0


def _usual_width(rows: Sequence[Row]) -> int:
    widths = sorted(max(place for place, cell in enumerate(row.cells) if cell) + 1 for row in rows[:50])
    return widths[len(widths) // 2]


def _wordy(rows: Sequence[Row]) -> dict[int, list[str]]:
    """The filled cells of each column that is not mostly numbers."""
    cells = defaultdict(list)
    for row in rows:
        for column, cell in enumerate(row.cells):
            if cell:
                cells[column].append(cell)
    return {
        column: own for column, own in sorted(cells.items()) if 2 * _times_in(own[:200]) <= len(own[:200])
    }


def _columns(header: Row, body: Sequence[Row]) -> tuple[_Columns, list[int]]:
    """The columns by role, and those that each hold the speech of whoever their title names."""
    columns = titled_columns(header.cells)
    wordy = _wordy(body)
    if "start" not in columns or not columns.keys() & {"end", "duration"}:
        columns = _time_columns(
            body, {*wordy, *columns.values()} - {columns.get("start"), columns.get("end")}, columns
        )
    if "text" not in columns and "word" in columns and "phone" not in columns:
        columns["text"] = columns["word"]
    free = {column: cells for column, cells in wordy.items() if column not in columns.values()}
    free = {
        column: cells for column, cells in free.items() if not names_other_than_speech(header.cell(column))
    }
    length = {column: sum(len(cell.split()) for cell in cells) / len(cells) for column, cells in free.items()}
    prose = [column for column in free if length[column] >= 2 and not all(map(is_name, free[column][:50]))]
    if "text" not in columns:
        voices = [
            column
            for column in free
            if header.cell(column) and (column in prose or len(free[column]) < len(body))
        ]
        together = sum(sum(bool(row.cell(column)) for column in prose) > 1 for row in body)
        named = all(is_name(header.cell(column)) or "@" in header.cell(column) for column in voices)
        apart = len(voices) > 1 and any(len(free[column]) < len(body) for column in prose)
        if "speaker" not in columns and apart and (named or 2 * together < len(body)):
            return columns, voices
        only_names = all(
            2 * len(set(own)) <= len(own) and all(map(is_name, set(own))) for own in free.values()
        )
        if prose or (not only_names and "start" in columns and "phone" not in columns):
            columns["text"] = max(
                prose or free, key=lambda column: (sum(map(len, free[column])) * bool(prose), column)
            )
    if "text" in columns and not columns.keys() & {"speaker", "tier"}:
        labels = [
            column
            for column, cells in free.items()
            if column != columns["text"]
            and length[column] <= 3
            and (column < columns["text"] or all(map(is_name, cells[:50])))
            and (len(set(cells)) < len(cells) or len(cells) < 4)
        ]
        if header.cells:
            labels = [column for column in labels if all(map(is_name, free[column][:50]))][:1] or labels[:1]
            if labels:
                columns["speaker"] = labels[0]
        elif labels:  # FAVE writes a code and a name, ELAN a tier and a participant
            columns["tier"] = labels[0]
            if len(labels) > 1:
                columns["speaker"] = labels[1]
    return columns, []


def _time_columns(body: Sequence[Row], taken: set[int | None], columns: _Columns) -> _Columns:
    """The first two columns of times of which the second is the later, or else one that only rises."""
    rows = body[:200]
    times = {
        column: [_stamp(row.cell(column)) for row in rows]
        for column in range(min(12, max((len(row.cells) for row in rows), default=0)))
        if column not in taken and 2 * sum(bool(row.cell(column)) for row in rows) > len(rows)
    }
    for column, own in list(times.items()):
        counting = (
            all(a is not None and b == a + 1 for a, b in pairwise(own)) and rows[0].cell(column).isdigit()
        )
        if counting and column != columns.get("start") and (len(times) != 2 or len(own) > 2):
            del times[column]
    for (first, starts), (last, ends) in sorted(
        permutations(times.items(), 2), key=lambda pair: pair[0][0] > pair[1][0]
    ):
        pairs = [(a, b) for a, b in zip(starts, ends, strict=True) if a is not None and b is not None]
        rising = sum(a < b for a, b in pairs)
        if columns.get("start", first) == first and 3 * rising > 2 * len(pairs):
            return columns | {"start": first, "end": last}
    return dict.fromkeys(["start"][: len(times)], min(times, default=0)) | columns


def _in_milliseconds(draft: Draft, lines: Sequence[Line]) -> bool:
    """Whisper writes them under the plain titles start and end. Only the rate of speech can tell."""
    if not lines:
        return False
    lengths = [(line.end or 0) - (line.start or 0) for line in lines]
    pace = median(length / len(line.text.split()) for length, line in zip(lengths, lines, strict=True))
    whole = all((line.start or 0) % 1 == (line.end or 0) % 1 == 0 for line in lines)
    if whole and 50 <= pace <= 1000 * LONGEST_USUAL_WORD / 1.5:
        return True
    if median(lengths) > LONGEST_USUAL_TURN and pace > LONGEST_USUAL_WORD:
        reason = "has turns that last many minutes. Write seconds, or title the columns start_ms and end_ms."
        raise draft.refusal(reason)
    return False


def _channels(table: Timetable) -> dict[str, int | None]:
    """Numbers count from 1, unless one of them is 0."""
    first_rows = {table.cell(row, "channel"): row for row in reversed(table.rows)}
    channels: dict[str, int | None] = defaultdict(lambda: None)
    for name, row in first_rows.items():
        if re.fullmatch(r"[0-9]{1,2}", name):
            channels[name] = int(name) - ("0" not in first_rows)
        elif name.lower() in _SIDES:
            channels[name] = _SIDES[name.lower()]
        elif name:
            reason = f'has "{name}" as a channel. Write 1 or 2, A or B, left or right.'
            raise InputError(table.path, reason, row.line, "transcript")
    return channels
