"""A line of a rule file, read token by token, with errors that point at the place."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple

from lenite.rules.errors import RuleError

_TOKEN = re.compile(r"->|→|[\[\]()|/_#,]|(?:(?!->)[^\s\[\]()|/_#,→])+")
_SHOWN = 200  # characters of a line that an error repeats


class Token(NamedTuple):
    text: str
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)


class Line(NamedTuple):
    origin: str
    number: int
    text: str

    def error(self, reason: str, token: Token | None = None) -> RuleError:
        skipped = max(0, token.start - _SHOWN // 2) if token and len(self.text) > _SHOWN else 0
        message = f"{self.origin}:{self.number}: {reason}\n    {self.text[skipped : skipped + _SHOWN]}"
        if token:
            message += "\n    " + " " * (token.start - skipped) + "^" * min(max(len(token.text), 1), _SHOWN)
        return RuleError(message)


class Cursor:
    """The tokens of a line from `start` on. Past the last one comes a token with no text."""

    def __init__(self, line: Line, start: int, subject: str) -> None:
        self.line, self.subject = line, subject
        self._tokens = [Token(match[0], match.start()) for match in _TOKEN.finditer(line.text, start)]
        self._tokens.reverse()

    @property
    def next(self) -> Token:
        return self._tokens[-1] if self._tokens else Token("", len(self.line.text))

    def take(self) -> Token:
        return self._tokens.pop() if self._tokens else self.next

    def accept(self, *texts: str) -> bool:
        return self.next.text in texts and bool(self.take().text)

    def expect(self, remedy: str, *texts: str) -> Token:
        if self.next.text not in texts:
            wanted = f'"{texts[0]}"' if texts[0] else "to end"
            raise self.error(f"needs {wanted} here. {remedy}")
        return self.take()

    def error(self, reason: str, token: Token | None = None) -> RuleError:
        return self.line.error(f"{self.subject} {reason}", token or self.next)


def suggestion(wrong: str, known: Iterable[str], otherwise: str) -> str:
    """The remedy for a name that is not known: a close one if there is one."""
    by_folded = {name.lower(): name for name in known}
    close = get_close_matches(wrong.lower()[:40], by_folded, n=1, cutoff=0.9)
    close = close or get_close_matches(wrong.lower()[:40], by_folded, n=20, cutoff=0.5)
    if not close:
        return otherwise
    # Among short names many are equally close; a slip of one key keeps the length and the first letter.
    best = min(close, key=lambda name: (name[0] != wrong[0].lower(), len(name) != len(wrong)))
    return f'Did you mean "{by_folded[best]}"?'
