"""Translates the YAML rule files of Montreal Forced Aligner into our notation."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import yaml

from lenite.rules.errors import RuleError
from lenite.rules.language.mfa_regexes import (
    ANY_RUN,
    END,
    START,
    Label,
    RegexError,
    fits,
    is_open,
    literal_phones,
    spell_out,
)
from lenite.rules.language.parser import MAX_RULES
from lenite.rules.language.scanner import Line, suggestion
from lenite.rules.phones import CLOSURE_OF, PHONES, SILENCE, STRESSES, VOWELS

MAX_YAML_CHARACTERS = 200_000
MAX_RUN = 8  # the phones that .* may stand for

_PATTERNS = ("preceding_context", "segment", "following_context")
_KEYS = (*_PATTERNS, "replacement", "dialect", "probability")
_TRAINED = ("silence_after_probability", "silence_before_correction", "non_silence_before_correction")
_ARPABET = [phone.upper() for phone in PHONES if phone != SILENCE]
_ARPABET += [vowel.upper() + stress for vowel in VOWELS for stress in STRESSES]


class _Entry(NamedTuple):
    line: Line
    dialect: str
    title: str
    patterns: list[list[tuple[Label, ...]]]  # in the order of _PATTERNS
    replacement: list[str]


def from_mfa(text: str, origin: str) -> str:
    """Rules are named R1, R2 and so on, or by their dialect: US1, US2.

    A file in ARPAbet gets our phones and their closures. Any other gets the phones that it mentions.
    """
    entries = list(_entries(unicodedata.normalize("NFC", text).replace("\xa0", " "), origin))
    if not entries:
        raise RuleError(f'{origin}: there are no rules. List them under "rules:" or "dialects:".')
    changed = [label for e in entries for labels in e.patterns[1] for label in labels]
    written = [phone for entry in entries for phone in entry.replacement]
    samples = written + [phones[0] for label in changed if (phones := literal_phones(label))]
    arpabet = 2 * sum(phone in _ARPABET for phone in samples) > len(samples)
    labels = {label: 0 for e in entries for pattern in e.patterns for labels in pattern for label in labels}
    phones = (
        _ARPABET if arpabet else sorted({*written, *(p for label in labels for p in literal_phones(label))})
    )

    lines = [] if arpabet else [f"phones {' '.join(phones)}"]
    counts: Counter[str] = Counter()
    for entry in entries:
        prefix = re.sub(r"\W", "_", entry.dialect.upper()).lstrip("0123456789") or "R"
        counts[prefix] += 1
        body = _body(entry, phones)
        lines.append(f'{prefix}{counts[prefix]} "{entry.title}": {body.lower() if arpabet else body}')
    if arpabet:
        lines += [f'obligatory CL "Stop closures": {s} -> {closure} {s}' for s, closure in CLOSURE_OF.items()]
    return "\n".join(lines)


def _body(entry: _Entry, phones: list[str]) -> str:
    for phone in entry.replacement:
        if phone not in phones:
            raise entry.line.error(f'"{phone}" is not a phone. {suggestion(phone, phones, "Correct it.")}')
    left, target, right = (_pattern(pattern, phones, entry.line) for pattern in entry.patterns)
    context = f" / {left} _ {right}" if left or right else ""
    return f"{target or '∅'} -> {' '.join(entry.replacement) or '∅'}{context}".rstrip()


def _pattern(spellings: list[tuple[Label, ...]], phones: list[str], line: Line) -> str:
    """Spellings that differ only in their first phone are written as one."""
    merged: dict[tuple[str, ...], list[Label]] = {}
    alternatives = []
    for labels in spellings:
        slots = [_slot([label], phones) for label in labels]
        first = next((i for i, label in enumerate(labels) if not label[0].mark and not is_open(label)), None)
        if first is None:
            alternatives.append(slots)
        else:
            merged.setdefault((*slots[:first], "*", *slots[first + 1 :]), []).append(labels[first])
    for key, choices in merged.items():
        alternatives.append([_slot(choices, phones) if slot == "*" else slot for slot in key])
    written = [" ".join(slots) for slots in alternatives if all(slots)]
    if not written:
        raise line.error(
            "a pattern of this rule fits no phone. Check its spelling, and spaces between phones."
        )
    return written[0] if len(written) == 1 else f"({' | '.join(written)})"


def _slot(labels: list[Label], phones: list[str]) -> str:
    if labels[0] in ((START,), (END,)):
        return "#"
    if labels[0] == (ANY_RUN,):
        return f"({' | '.join(' '.join(['[^]'] * length) for length in range(MAX_RUN + 1))})"
    fitting = [phone for phone in phones if any(fits(label, phone) for label in labels)]
    if is_open(labels[0]):
        return f"[^{' '.join(phone for phone in phones if phone not in fitting)}]"
    return f"[{' '.join(fitting)}]" if len(fitting) > 1 else "".join(fitting)


def _entries(text: str, origin: str) -> Iterator[_Entry]:
    if len(text) > MAX_YAML_CHARACTERS:
        raise RuleError(
            f"{origin}: a YAML rule file has at most {MAX_YAML_CHARACTERS:,} characters. Split it."
        )
    source = text.split("\n")

    def line_at(index: int) -> Line:
        return Line(origin, index + 1, source[min(index, len(source) - 1)])

    def pairs(node: yaml.Node | None, shape: str) -> list[tuple[str, yaml.Node]]:
        if not isinstance(node, yaml.MappingNode):
            raise line_at(node.start_mark.line if node else 0).error(f"expected {shape} here.")
        return [(key.value.lower() if isinstance(key.value, str) else "", value) for key, value in node.value]

    try:
        root = yaml.compose(text, yaml.SafeLoader)  # nodes, so that lines are known and NO stays a phone
    except (yaml.YAMLError, RecursionError) as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", "it cannot be read")
        raise line_at(mark.line if mark else 0).error(
            f"this is not valid YAML: {problem}. Correct it."
        ) from None
    groups = []
    for key, value in pairs(root, '"rules:" or "dialects:"'):
        if key not in ("rules", "dialects"):
            raise line_at(value.start_mark.line).error(
                f'"{key}" is not a section. Use "rules" or "dialects".'
            )
        if value.value:
            groups += [("", value)] if key == "rules" else pairs(value, "the names of dialects")
    count = 0
    for dialect, group in groups:
        for node in group.value if isinstance(group, yaml.SequenceNode) else [group]:
            line = line_at(node.start_mark.line)
            if (count := count + 1) > MAX_RULES:
                raise line.error(f"a set has at most {MAX_RULES:,} rules. Split it.")
            yield _entry(pairs(node, "a rule with a segment and a replacement"), line, dialect)


def _entry(pairs: list[tuple[str, yaml.Node]], line: Line, dialect: str) -> _Entry:
    fields = {}
    for key, node in pairs:
        if key not in _KEYS + _TRAINED:
            raise line.error(f'"{key}" is not part of a rule. {suggestion(key or "?", _KEYS, "Remove it.")}')
        if not isinstance(node.value, str) or key in fields:
            raise line.error(f"the {key} of this rule must be given once, as text. Put it in quotes.")
        if not node.tag.endswith(":null"):  # a segment left blank is more likely a slip than an insertion
            fields[key] = node.value
    if "segment" not in fields or "replacement" not in fields:
        raise line.error("a rule needs a segment and a replacement. Write '' for nothing.")
    patterns = []
    for key in _PATTERNS:
        try:
            patterns.append(spell_out(fields.get(key, "")))
        except RegexError as error:
            raise line.error(f"the {key} of this rule {error}. Simplify it.") from None
    comment = re.sub(r'["“”]', "'", line.text.partition(" # ")[2].strip())
    title = comment or " ".join(
        f"{fields['segment'] or '∅'} as {fields['replacement'] or '∅'}".replace('"', "").split()
    )
    return _Entry(line, fields.get("dialect") or dialect, title, patterns, fields["replacement"].split())
