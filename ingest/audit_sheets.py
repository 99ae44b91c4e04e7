"""A listener's answers, from an audit sheet as a spreadsheet saved it, or from the TextGrids of its clips."""

import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

from lenite.ingest.spreadsheets import Row, column_name, read_pages
from lenite.ingest.text import read_bytes
from lenite.ingest.tiers.records import Content
from lenite.ingest.tiers.textgrid import read_textgrid
from lenite.schema.errors import InputError
from lenite.schema.records import Problem, Seconds

_CLIP = re.compile(r"\d+_.*\.textgrid", re.IGNORECASE)
_NEEDED = ("token_id", "rule", "place", "applied")
_SPELLINGS = {
    "yes": "yes, y, 1, true, applied, ja, oui, si, sí, wahr, vrai, verdadero",
    "no": "no, n, 0, false, not applied, nein, non, falsch, faux, falso",
    "no site": "no site, nosite, not a site",
    "unclear": "unclear, ?, unsure",
    "": ", na, nan, null",  # as R and pandas write an empty cell
}
_ANSWERS = {spelling: answer for answer, listed in _SPELLINGS.items() for spelling in listed.split(", ")}
_WHOLE = re.compile(r"(\d{1,3}(?:[,.' ’]\d{3})+|\d{1,15})(?:[.,]0{1,2})?")
_DECIMAL = re.compile(r"[0-9]{0,9}[.,]?[0-9]{1,20}([eE][+-]?[0-9]{1,2})?")


class Answer(NamedTuple):
    token_id: int
    rule: str
    place: int
    word: str
    """Empty if the sheet does not say. This and the time tell whether the row is of the study at hand."""

    start_time: Seconds | None
    answer: str
    """yes, no, no site, unclear, or nothing."""

    path: str
    line: int | None


def read_sheet(path: Path) -> tuple[list[Answer], list[Problem]]:
    """From every worksheet that has the sheet's headings, wherever they start."""
    answers, problems, nearest = [], [], list(_NEEDED)
    for rows in read_pages(path):
        columns = None
        for row in rows:
            names = [column_name(cell) for cell in row.cells]
            missing = [name for name in _NEEDED if name not in names]
            nearest = min(nearest, missing, key=len)
            if not missing:
                if twice := [name for name in _NEEDED if names.count(name) > 1]:
                    reason = (
                        f"has two columns {twice[0]}. Keep one, and give each listener a sheet of their own."
                    )
                    raise InputError(path, reason, row.line)
                columns = {name: names.index(name) for name in names}
            elif columns:
                read = _read_row(row, columns, str(path))
                answers += [read] if isinstance(read, Answer) else []
                problems += [read] if isinstance(read, Problem) else []
    if nearest:
        reason = f"has no column {' or '.join(nearest)}. Keep the headings that `lenite audit draw` wrote."
        raise InputError(path, reason)
    return answers, problems


def _read_row(row: Row, columns: dict[str, int], path: str) -> Answer | Problem | None:
    token, rule, place, typed, word, start = (
        unicodedata.normalize("NFKC", row.cell(columns.get(name))).removeprefix("'")
        for name in (*_NEEDED, "word", "start_time")
    )
    token_id, index, answer = _whole(token), _whole(place), _answer(typed)
    if (
        token_id is None and not (rule and word) and not (index is not None and answer)
    ):  # a total, or a remark
        return None
    if token_id is None or index is None or index > 2**14:
        name, value = ("token_id", token) if token_id is None else ("place", place)
        reason = f'has "{value}" for {name}. Leave that column as `lenite audit draw` wrote it.'
        return Problem(path, "answer", reason, row.line)
    if answer is None:
        return _no_answer(typed, path, row.line)
    return Answer(token_id, rule.removesuffix("."), index, word, _seconds(start), answer, path, row.line)


def read_clips(folder: Path) -> tuple[list[Answer], list[Problem]] | None:
    """What was typed into the tier `applied` of each clip's TextGrid. None if these are not clips."""
    answers, problems, unread = [], [], []
    for path in sorted(file for file in folder.iterdir() if _CLIP.fullmatch(file.name)):
        try:
            tiers = read_textgrid(Content(str(path), read_bytes(path)))[0]
        except InputError as error:
            unread.append(error.problem)
            continue
        labels = {tier.name: " ".join(" ".join(tier.labels).split()) for tier in tiers}
        site = re.fullmatch(r"(\d{1,15}) (\S+) (\d{1,4}) (.+)", labels.get("site", ""))
        if not site or "applied" not in labels:
            unread.append(Problem(str(path), "answer", "lacks its tier `site` or `applied`. Leave both in."))
        elif (answer := _answer(labels["applied"])) is None:
            problems.append(_no_answer(labels["applied"], str(path), None))
        else:
            answers.append(
                Answer(int(site[1]), site[2], int(site[3]), site[4], None, answer, str(path), None)
            )
    return (answers, problems + unread) if answers or problems else None


def _answer(typed: str) -> str | None:
    plain = unicodedata.normalize("NFKC", typed).casefold().strip()
    plain = re.sub(r"(?<=\w)[\s_-]+(?=\w)", " ", re.sub(r"(?<=\d)[.,]0+$|(?<=\w)[.!]$", "", plain))
    return _ANSWERS.get(plain)


def _no_answer(typed: str, path: str, line: int | None) -> Problem:
    return Problem(path, "answer", f'has "{typed}" for applied. Write yes, no, no site or unclear.', line)


def _whole(cell: str) -> int | None:
    """A spreadsheet may group the thousands, or add decimals."""
    number = _WHOLE.fullmatch(cell)
    return int(re.sub(r"\D", "", number[1])) if number and len(cell) < 20 else None


def _seconds(cell: str) -> Seconds | None:
    return float(cell.replace(",", ".")) if _DECIMAL.fullmatch(cell) else None
