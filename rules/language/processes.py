"""Reads the lines that group rules into processes."""

import re
from collections.abc import Collection, Iterable, Sequence

from lenite.rules.language.patterns import Names, read_element
from lenite.rules.language.scanner import Cursor, Line, suggestion
from lenite.rules.records import Member, Process, Rule

PROCESS = re.compile(r'process\s+[^\s:"“]')
"""How such a line begins. A rule that is called "process" has its title or its colon next."""

_HEAD = re.compile(
    r'process\s+(?P<name>[^\W\d][\w/-]*)\s*(?:["“](?P<title>[^"”]*)["”]\s*)?'
    r'(?:example\s*["“](?P<example>[^"”]*)["”]\s*)?:'
)
_SHAPE = 'A process reads: process flapping "Flapping" example "water as wadder": FL1 FL2 at t d'


def read_processes(lines: Iterable[Line], rules: Sequence[Rule], names: Names) -> list[Process]:
    """A later line of the same name takes an earlier one's place, so an included process can be changed."""
    by_name = {rule.name: rule for rule in rules}
    read = [_read(line, by_name, names) for line in lines if PROCESS.match(line.text)]
    return list({process.name: process for process in read}.values())


def with_lone_rules(processes: Sequence[Process], rules: Iterable[Rule]) -> tuple[Process, ...]:
    """An optional rule that is in no process is one by itself. It comes first, being the user's own."""
    grouped = {name for process in processes for name in process.rules}
    taken = {process.name for process in processes}
    lone = [rule for rule in rules if not rule.obligatory and rule.name not in grouped]
    return (
        *(Process(r.name + "'" * (r.name in taken), r.title or r.name, "", (r.name,)) for r in lone),
        *processes,
    )


def without_rules(line: Line, gone: Collection[str]) -> Line | None:
    """The line less these rules, if it is a process. None if that leaves it no rule."""
    head = _HEAD.match(line.text)
    if not head:
        return line
    words = line.text[head.end() :].replace(",", " ").split()
    end = words.index("at") if "at" in words else len(words)
    kept = [name for name in words[:end] if name not in gone]
    if len(kept) == end:
        return line
    return line._replace(text=" ".join([head[0], *kept, *words[end:]])) if kept else None


def _read(line: Line, rules: dict[str, Rule], names: Names) -> Process:
    head = _HEAD.match(line.text)
    if not head:
        raise line.error(f"this process needs a name of one word, and a colon before its rules. {_SHAPE}")
    cursor = Cursor(line, head.end(), f"process {head['name']}")
    members: dict[str, None] = {}
    while cursor.next.text not in ("", "at"):
        token = cursor.take()
        if token.text == ",":
            continue
        if token.text not in rules:
            remedy = suggestion(token.text, rules, "List the names of rules in this set.")
            raise cursor.error(f'lists "{token.text}", which is not a rule. {remedy}', token)
        if rules[token.text].obligatory:
            raise cursor.error(f"lists {token.text}, which is obligatory and has no rate. Remove it.", token)
        members[token.text] = None
    if not members:
        raise cursor.error(f"lists no rules. {_SHAPE}")
    phones = _read_phones(cursor, names) if cursor.accept("at") else ()
    return Process(head["name"], head["title"] or head["name"], head["example"] or "", (*members,), phones)


def _read_phones(cursor: Cursor, names: Names) -> tuple[str, ...]:
    phones: dict[str, None] = {}
    while cursor.next.text or not phones:
        if not cursor.next.text:
            raise cursor.error(f'lists no phones after "at". {_SHAPE}')
        if not cursor.accept(","):
            element = read_element(cursor, names)
            if any(
                member != Member(member.phone) or member.phone not in names.phone_set.phones
                for member in element.slot
            ):
                raise cursor.error(
                    'takes plain phones or classes after "at". Put stress and context in the rules.',
                    element.token,
                )
            phones |= dict.fromkeys(member.phone for member in element.slot)
    return (*phones,)
