"""Time stamps and line numbers, taken out of what was typed."""

import re
from collections.abc import Sequence
from itertools import pairwise

from lenite.ingest.timetables import seconds
from lenite.ingest.transcripts.lines import Line
from lenite.schema.records import Seconds

_FRACTION = r"(?:[.,:;]\d{1,3}|-\d(?![\d:]))?"
_IN_UNITS = r"(?:(\d\d?) ?h ?)?(\d{1,3}) ?m(?:in)? ?(\d\d?) ?s(?:ec)?"
_CLOCK = rf"(?:\d{{1,3}}:\d\d?(?::\d\d?)?{_FRACTION}(?: ?[AP]M\b)?|{_IN_UNITS})"
_DECIMAL = r"\d{1,5}\.\d{1,6}s?"


def _span(time: str, end: str = _CLOCK) -> str:
    return rf"{time}(?: ?(?:--?>|[-–—,]|to)? ?{end})?"


# Nobody says these. A number in round brackets is the length of a pause.
_SURE = re.compile(
    rf"[\[(<{{#] ?{_span(_CLOCK)} ?[\])>}}#]|\(\d\d?\.\d\d\.\d\d\)|[\[<]\|?{_span(_DECIMAL, _DECIMAL)}\|?[\]>]"
    rf"|(?<![\w:.])(?=\d+:\d\d?:\d|00?:\d\d|\d+h\d+m){_span(_CLOCK)}(?![a-z\d])|\[\d{{1,5}} ?s\]|¤ ?<\d+>"
    rf"|^TC\s+{_span(_CLOCK)}$"
)
# These may be a time of day or a number, so they are stamps only where a file has them line after line.
_NAME = r"(?:[^\W\da-z][\w.'’-]{0,20}+ ?){1,3}(?:\d\d? )?"
_OPENING = re.compile(rf"^(?:{_NAME}[:,]?\s+(?:[-–—|@•] )?)??(?P<stamp>{_span(_CLOCK)})(?![a-z\d])")
_ANYWHERE = re.compile(rf"(?<![\w:.])(?P<stamp>{_CLOCK})(?![a-z\d])")
_HABITS = (
    re.compile(rf"^(?P<stamp>{_span(_DECIMAL, _DECIMAL)})(?:[\s:]|$)"),
    re.compile(r"^(?P<stamp>\[\d{1,5}\])"),
    re.compile(r"^(?P<stamp>\d\d?\.\d\d\.\d\d)(?:\s|$)"),
    re.compile(rf"\s(?P<stamp>{_CLOCK})$"),
)
_LINE_NUMBER = re.compile(r"(\d{1,5})[.):]?(?:\s+(?!\d+(?:\s|$))|$)")
_BEFORE_SPEECH = re.compile(rf"[\s>*\[(-]*(?:{_NAME}[\]):*,|@•\s-]*)?")


def without_stamps(lines: Sequence[Line]) -> list[Line]:
    """A stamp that comes before a line's words becomes its start, if it has none."""
    lines = _without_numbers([line._replace(text=line.text.strip()) for line in lines])
    opening = [match["stamp"] for line in lines if (match := _OPENING.match(line.text))]
    patterns = [_OPENING] if len(opening) > 1 and _is_habit(opening, len(lines)) else []
    if not patterns and _run_through(" ".join(line.text for line in lines)):
        patterns = [_ANYWHERE]
    patterns += [
        habit
        for habit in _HABITS
        if 2 * sum(bool(habit.search(line.text)) for line in lines) > max(2, len(lines))
    ]
    return [_without_stamps(line, patterns) for line in lines]


def _is_habit(stamps: Sequence[str], lines: int) -> bool:
    """Two answers such as "3:30" in a long interview are not."""
    return len(stamps) > 5 or 5 * len(stamps) >= lines or any(map(_SURE.match, stamps))


def _run_through(text: str) -> bool:
    """Whether bare times rise from the first minute to the end, as stamps within paragraphs do."""
    if "0:" not in text:
        return False
    times = [_time_in(match[0]) or 0.0 for match in _ANYWHERE.finditer(_SURE.sub(_unless_bracketed, text))]
    return len(times) > 2 and times[0] < 60 and times == sorted(times)


def _unless_bracketed(stamp: re.Match[str]) -> str:
    return stamp[0] if stamp[0][0].isdigit() else " "


def _without_stamps(line: Line, patterns: Sequence[re.Pattern[str]]) -> Line:
    spans = [match.span("stamp") for pattern in patterns for match in pattern.finditer(line.text)]
    spans += [match.span() for match in _SURE.finditer(line.text)]
    if not spans:
        return line
    first, stop = min(spans)
    leads = _BEFORE_SPEECH.fullmatch(line.text[: min(first, 60)])
    if leads and line.start is None:
        line = line._replace(start=_time_in(line.text[first:stop]))
    kept, reached = [], 0
    for first, stop in sorted(spans):
        kept.append(line.text[reached:first].rstrip(" \t@•|,"))
        reached = max(reached, stop)
    text = ("\t" if leads else " ").join([*kept, line.text[reached:].strip()])  # it may end a label
    return line._replace(text=re.sub(r"^[\s:|–—-]+|\s+(?=[:\])])|[\s|–—-]+$(?<![^\s]-)", "", text).strip())


def _time_in(stamp: str) -> Seconds | None:
    if match := re.search(_IN_UNITS, stamp):
        return seconds(":".join(match.groups("0")))
    if re.match(r"¤|\[\d+\]|TC", stamp):  # in no stated unit; and ELAN's TC stands below its turn
        return None
    match = re.search(r"\d+(?::\d+){0,2}(?:[.,]\d+(?![\d.:]))?", stamp)
    return seconds(match[0]) if match and not re.search(r"\d\.\d+\.\d", stamp) else None


def _without_numbers(lines: list[Line]) -> list[Line]:
    matches = [_LINE_NUMBER.match(line.text) for line in lines]
    numbers = [int(match[1]) for match in matches if match]
    counting = sum(later == earlier + 1 for earlier, later in pairwise(numbers))
    spoken = sum(match.end() < len(match.string) for match in matches if match)
    if (
        2 * (counting + 1) <= max(2, len(lines))
        or 2 * spoken < len(numbers)
        or 5 * (counting + 1) < 4 * len(numbers)
    ):
        return lines
    return [
        line._replace(text=line.text[match.end() :]) if match else line
        for line, match in zip(lines, matches, strict=True)
    ]
