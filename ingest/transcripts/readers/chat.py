"""TalkBank's CHAT. Lines are told apart here, since the library joins one that it cannot read to the last."""

import re

import rustling

from lenite.ingest.transcripts.lines import Draft, Line

_TIER = re.compile(r"([*%@][^:\s][^:\t]*)(?::\s*(.*))?", re.DOTALL)
_BULLET = re.compile(r"[\x15•·](?:%\w+:\"[^\"]*\"_)?(\d+)_(\d+)-?[\x15•·]")
# What the library would make a word of, or a spelling that settles what the aligner is there to hear.
_BEFORE = (
    (re.compile(r"&\+(\w+)"), r"\1-"),
    (re.compile(r"(?<!\S)\((\w+)\)(?=\w)|(?<=\w)\((\w+)\)"), r"\1\2"),
    (re.compile(r"&\*\w+:\S+"), "xxx"),
)
_AFTER = ((re.compile(r"&=(\S+)"), r"[\1]"), (re.compile(r"(?<!\S)(?:yyy|www)(?!\S)"), "xxx"))


def read_chat(draft: Draft, text: str) -> None:
    names: dict[str, str] = {}
    number = 1
    for block in re.split(r"\n(?![ \t]+\S)", text):
        tier = _TIER.fullmatch(" ".join(block.split()))
        name, content = (tier[1], tier[2] or "") if tier else ("", "")
        if name == "@Participants":
            names = {each[0]: each[1] for each in map(str.split, content.split(",")) if len(each) > 2}
        elif name.startswith("%"):
            draft.unused.append(f'the tier "{name}"')
        elif name.startswith("*") and content:
            times = [int(time) / 1000 for bullet in _BULLET.findall(content) for time in bullet]
            content = _rewritten(_BULLET.sub("", content), _BEFORE)
            parsed = rustling.chat.CHAT.from_strs([f"*PAR:\t{content}\n"], parallel=False, strict=False)
            said = _rewritten(" ".join(each.audible or "" for each in parsed.utterances()), _AFTER)
            start, end = (times[0], times[-1]) if times and times[0] < times[-1] else (None, None)
            if re.search(r"\w", said):
                draft.lines.append(Line(said, names.get(name[1:], name[1:]), start, end, number=number))
        elif block.strip() and not name.startswith("@"):
            draft.set_aside(
                "has a line that is no tier. Begin it with a speaker, as in *CHI:, or a tab.", number
            )
        number += block.count("\n") + 1


def _rewritten(text: str, changes: tuple[tuple[re.Pattern[str], str], ...]) -> str:
    for pattern, replacement in changes:
        text = pattern.sub(replacement, text)
    return text
