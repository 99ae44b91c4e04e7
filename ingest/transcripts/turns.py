"""Interviews: transcripts of timed turns, in TextGrids, ELAN files and tables."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path
from statistics import median
from typing import NamedTuple

from lenite.ingest.spreadsheets import Row, read_pages, split_rows
from lenite.ingest.text import read_bytes
from lenite.ingest.tiers.elan import read_elan
from lenite.ingest.tiers.names import owner_of
from lenite.ingest.tiers.records import LONGEST_WHOLE_UTTERANCE, PAUSE_BETWEEN_UTTERANCES, Content, Tier
from lenite.ingest.tiers.textgrid import read_textgrid
from lenite.ingest.timetables import Timetable, find_timetable, seconds
from lenite.ingest.transcripts.words import is_mark, word_of, words_of
from lenite.schema.errors import InputError
from lenite.schema.records import Utterance

_SPEECH = (
    r"tx|te?xt|trs|speech|transcript(?:ion)?s?|utt(?:erance)?s?|sentences?|phrases?|turns?|ortho\w*|default"
)
_SPEECH_TIER = re.compile(
    rf"(?:{_SPEECH})|(.+?)[\s_@:-]+(?:{_SPEECH})|(?:{_SPEECH})[\s_@:-]+(.+)", re.IGNORECASE
)
_OTHER_TIER = re.compile(
    r"(?:^|[\W_])(?:notes?|comments?|style|topics?|tasks?|noises?|background|events?|errors?|mute|misc|rules"
    r"|translations?|ft|gloss(?:es)?|pos|ref|gestures?|gaze|tones?|syllables?|coding|codes?|kan)(?:$|[\W_])",
    re.IGNORECASE,
)
_SIDES = {"a": 0, "l": 0, "left": 0, "b": 1, "r": 1, "right": 1}
_LONGEST_USUAL_TURN = 300.0


class Turns(NamedTuple):
    utterances: tuple[Utterance, ...]
    passed_over: tuple[str, ...] = ()  # tiers that hold text, but not speech
    by_word: bool = False  # it is an alignment, whose words were joined into turns


def read_turns(path: Path) -> Turns:
    """Speakers are as the file names them, or empty."""
    if path.suffix[1:].lower() in ("textgrid", "eaf"):
        reader = read_elan if path.suffix[1:].lower() == "eaf" else read_textgrid
        return _from_tiers(*reader(Content(str(path), read_bytes(str(path)))))
    turns = (
        turns_in_text(Content(str(path), read_bytes(path)).text(), path)
        if path.suffix[1:].lower() == "tsv"
        else None
    )
    turns = turns or _from_rows(next(iter(read_pages(path)), []), path)
    if turns is None:
        reason = "is not a table of turns. Give it the columns speaker, start, end and text."
        raise InputError(path, reason, kind="transcript")
    return turns


def turns_in_text(text: str, path: Path) -> Turns | None:
    """None if it is not a tab-separated table of turns."""
    if not re.search(r'\d"? *\t *"?\d', text):
        return None
    quoted = re.search(r'^"[^"\t]*"\t', text, re.MULTILINE)  # otherwise a quote is part of what was said
    return _from_rows(split_rows(text, path, "\t", quotes=bool(quoted)), path)


def _turn(speaker: str, text: str, start: float, end: float, channel: int | None = None) -> Utterance:
    return Utterance(speaker, " ".join(text.split()), words_of(text), max(0.0, start), end, channel)


def _ordered(turns: Sequence[Utterance]) -> tuple[Utterance, ...]:
    """Without the turns that are only noise, and without repeated rows."""
    spoken = dict.fromkeys(turn for turn in turns if not all(map(is_mark, turn.words)))
    return tuple(sorted(spoken, key=lambda turn: turn.start))


def _from_tiers(tiers: Sequence[Tier], duration: float) -> Turns:
    tiers = [tier for tier in tiers if any(map(str.strip, tier.labels))]
    by_word = [tier for tier in tiers if owner_of(tier.name, "words") is not None]
    named = [tier for tier in tiers if _SPEECH_TIER.fullmatch(tier.name.strip()[:200])]
    if by_word and (not named or any(owner_of(tier.name, "phones") is not None for tier in tiers)):
        whole = len(by_word) == 1 and duration <= LONGEST_WHOLE_UTTERANCE
        turns = [turn for tier in by_word for turn in _joined_words(tier, duration, whole)]
        return Turns(_ordered(turns), by_word=True)
    others = [
        tier
        for tier in tiers
        if tier not in named + by_word and not tier.dependent and owner_of(tier.name, "phones") is None
    ]
    chosen: dict[str, Tier] = {}
    for tier in named + others:
        if not _OTHER_TIER.search(tier.name):
            match = _SPEECH_TIER.fullmatch(tier.name.strip()[:200])
            name = (match[1] or match[2] or "") if match else tier.name.strip()
            chosen.setdefault(tier.participant or name, tier)
    turns = [
        _turn(speaker, label, start, end)
        for speaker, tier in chosen.items()
        for start, end, label in zip(tier.starts, tier.ends, tier.labels, strict=True)
        if end > start and label.strip().lower() not in ("sil", "sp")
    ]
    return Turns(_ordered(turns), tuple(tier.name for tier in tiers if tier not in chosen.values()))


def _joined_words(tier: Tier, duration: float, whole: bool) -> list[Utterance]:
    speaker = tier.participant or owner_of(tier.name, "words") or ""
    runs: list[list[tuple[float, float, str]]] = []
    for start, end, label in zip(tier.starts, tier.ends, tier.labels, strict=True):
        if word := word_of(label)[0]:
            if not runs or (not whole and start - runs[-1][-1][1] >= PAUSE_BETWEEN_UTTERANCES):
                runs.append([])
            runs[-1].append((start, end, word))
    margin = duration if whole else PAUSE_BETWEEN_UTTERANCES / 2
    return [
        _turn(
            speaker,
            " ".join(word for *_, word in run),
            run[0][0] - margin,
            min(duration, run[-1][1] + margin),
        )
        for run in runs
    ]


def _from_rows(rows: Sequence[Row], path: Path) -> Turns | None:
    table = find_timetable(path, rows) or _untitled(rows, path)
    if table is None or not table.has("text"):
        return None
    channels = _channels(table)
    turns = []
    passed_over: dict[str, None] = {}
    for row in table.rows:
        if table.too_wide(row):
            reason = "has more cells than there are titles. Put quotes around text that holds the separator."
            raise InputError(path, reason, row.line, "transcript")
        tier = table.cell(row, "tier")
        if _OTHER_TIER.search(tier) or owner_of(tier, "phones") is not None:
            passed_over[tier] = None
        elif text := table.cell(row, "text"):
            speaker = table.speaker(row) or tier
            turns.append(_turn(speaker, text, *table.span(row), channels[table.cell(row, "channel")]))
    if turns and median((turn.end or 0) - turn.start for turn in turns) > _LONGEST_USUAL_TURN:
        reason = "has turns that last many minutes. Write seconds, or title the columns start_ms and end_ms."
        raise InputError(path, reason, kind="transcript")
    return Turns(
        _ordered(turns),
        tuple(passed_over),
        by_word=any(owner_of(name, "phones") == "" for name in passed_over),
    )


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


def _untitled(rows: Sequence[Row], path: Path) -> Timetable | None:
    """As FAVE and ELAN write them: who speaks, then the times, and the text last."""
    timed = [row for row in rows if sum(seconds(cell) is not None for cell in row.cells) >= 2]
    if not timed or 2 * len(timed) < len(rows):
        return None
    width = max(max(place for place, cell in enumerate(row.cells) if cell) for row in timed) + 1
    columns = [[seconds(row.cell(column)) for row in timed[:200]] for column in range(min(width - 1, 12))]
    for (first, starts), (last, ends) in combinations(enumerate(columns), 2):
        rising = sum(a is not None and b is not None and a < b for a, b in zip(starts, ends, strict=True))
        numbering = first + 2 < len(columns) and all(
            timed[at].cell(first).isdigit() for at in range(len(starts))
        )
        if rising > 0.8 * len(starts) and not (numbering and not timed[0].cell(last).isdigit()):
            titles = [""] * width
            titles[first], titles[last], titles[-1] = "start", "end", "text"
            if first:
                titles[0] = "tier"
            if first > 1:
                titles[first - 1] = "speaker"
            body = rows[rows.index(timed[0]) :]
            return Timetable(path, Row(0, tuple(titles)), body)
    return None
