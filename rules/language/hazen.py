"""Translates the notation of Hazen, Hetherington, Shu and Livescu (2005) into ours.

Their `{left} phoneme {right} → realisations` sees phonemes, across words too, so the rules run in
parallel. A rule counts as applied when the phoneme is realised as anything but its plain form.
"""

import re
from typing import NamedTuple

from lenite.rules.language.clauses import MAX_OUTPUTS
from lenite.rules.language.includes import plain_lines
from lenite.rules.language.patterns import MAX_NESTING
from lenite.rules.language.scanner import Cursor, Line, Token, suggestion
from lenite.rules.phones import CLOSURE_OF, FEATURES, PHONES, SILENCE, Form

_RULE = re.compile(r"\{(?P<left>[^{}]*)\}(?P<target>[^{}]*)\{(?P<right>[^{}]*)\}\s*(?:→|->|=>)")
_STOPS = "bdgptk"
_CLASSES = {name.upper(): " ".join(phones) for name, phones in FEATURES.items()} | {
    "VOWEL": "V",
    "CONSONANT": "C",
    "SEMIVOWEL": "l r w y",
}
_LABELS = (
    {phone: phone for phone in PHONES}
    | {stop: f"{stop}.onset" for stop in _STOPS}
    | {f"{stop}d": f"{stop}.coda" for stop in _STOPS}
    | {"tn": "t.onset"}  # inside a word, after n
)
_CLOSURES = [f"{stop} -> {closure} {stop}" for stop, closure in CLOSURE_OF.items()]


class _Rule(NamedTuple):
    label: str
    text: str
    is_default: bool  # it has no context and no choice


def is_hazen(text: str) -> bool:
    return any(line.lstrip().startswith("{") for line in text.splitlines())


def from_hazen(text: str, origin: str) -> str:
    """The rules are named H1, H2 and so on. Stops that none of them rewrites get their closures."""
    rules = [_translate(line, f"H{number}") for number, line in enumerate(plain_lines(text, origin), 1)]
    rules.sort(key=lambda rule: rule.label != "tn")  # a tn is not also a plain t
    defaults = [rule.text for rule in rules if rule.is_default] + _CLOSURES
    lines = [rule.text for rule in rules if not rule.is_default]
    return "\n".join(["combine parallel", *lines, *(f'obligatory CL "Plain forms": {d}' for d in defaults)])


def _translate(line: Line, name: str) -> _Rule:
    line = line._replace(text=line.text.rstrip("; "))
    match = _RULE.match(line.text)
    if not match or len(match["target"].split()) != 1:
        raise line.error('in this notation each line reads "{left} phoneme {right} → realisations".')
    (label,) = match["target"].split()
    (target,) = _labels(match, "target", line, _LABELS)
    left, right = (_labels(match, side, line, _LABELS | _CLASSES) for side in ("left", "right"))
    if label == "tn" and left and not {"n", "C"}.intersection(" ".join(left).split()):
        raise line.error("tn always follows n. Add n to the left context, or leave that empty.")
    before = "n" if label == "tn" else f"{_any_of(left)} (#)" if left else ""
    after = f"(#) {_any_of(right)}" if right else ""
    context = f" / {before} _ {after}" if before or after else ""

    cursor = Cursor(line, match.end(), f"rule {name}")
    outputs = list(dict.fromkeys(_realisations(cursor, 0)))
    cursor.expect("Check the brackets.", "")
    phone = target.split(".")[0]
    plain = (CLOSURE_OF[phone], phone) if phone in CLOSURE_OF else (phone,)
    optional = plain in outputs and len(outputs) > 1
    written = " | ".join(" ".join(output) or "∅" for output in outputs if not optional or output != plain)
    body = f"{target} -> {written}{context}"
    if not context and len(outputs) == 1:
        return _Rule(label, body, True)
    return _Rule(label, f'{"" if optional else "obligatory "}{name} "{line.text}": {body}', False)


def _any_of(labels: list[str]) -> str:
    return f"[{' '.join(labels)}]"


def _labels(match: re.Match[str], part: str, line: Line, known: dict[str, str]) -> list[str]:
    found = []
    for word in re.finditer(r"[^\s,]+", match[part]):
        if word[0] not in known:
            remedy = suggestion(word[0], known, "Use a phone, a stop label such as td, or VOWEL.")
            token = Token(word[0], match.start(part) + word.start())
            raise line.error(f'"{word[0]}" is not a phoneme label. {remedy}', token)
        found.append(known[word[0]])
    return found


def _realisations(cursor: Cursor, depth: int) -> list[Form]:
    """Square brackets hold what is optional, and round ones hold alternatives."""
    if depth > MAX_NESTING:
        raise cursor.error(f"nests brackets more than {MAX_NESTING} deep. Simplify it.")
    finished: list[Form] = []
    forms: list[Form] = [()]
    while cursor.next.text not in ("", ")", "]"):
        token = cursor.take()
        parts: list[Form]
        if token.text == "|":
            finished, forms, parts = finished + forms, [()], [()]
        elif token.text in ("(", "["):
            parts = _realisations(cursor, depth + 1) + ([()] if token.text == "[" else [])
            cursor.expect("Close the bracket.", ")" if token.text == "(" else "]")
        elif token.text in (*PHONES, "epi"):
            parts = [(SILENCE if token.text == "epi" else token.text,)]
        else:
            remedy = suggestion(token.text, PHONES, "Write each realisation in phones.")
            raise cursor.error(f'uses "{token.text}", which is not a phone. {remedy}', token)
        forms = [form + part for form in forms for part in parts]
        if len(finished) + len(forms) > MAX_OUTPUTS:
            raise cursor.error(f"has more than {MAX_OUTPUTS} realisations. Simplify it.", token)
    return finished + forms
