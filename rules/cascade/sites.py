"""Finds where patterns match, all of them in one pass.

Each distinct symbol is one character, and each slot of each pattern is one bit of a long integer, so a
step of the shift-and algorithm advances every pattern at once. Nothing backtracks.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lenite.rules.phones import EDGE, PAUSE, UNDECLARED, PhoneSet
from lenite.rules.records import UNKNOWN_STRESS, Clause, Member, Rule, Slot, WordLimit


class Symbol(NamedTuple):
    """A phone with all that a rule can ask about it."""

    phone: str
    stress: str = ""
    position: str = ""
    limits: frozenset[WordLimit] = frozenset()  # those that admit its word
    outside: bool = False  # it is a neighbour's edge phone, or a pause


class Pattern(NamedTuple):
    order: int  # of its rule in the set
    rule: Rule
    clause: Clause
    slots: tuple[Slot, ...]
    lead: int  # how many slots come before the target


class Scan(NamedTuple):
    """A match that begins in one text may run into the next only if `open_right & open_left` has a bit."""

    matches: list[tuple[int, int]]  # an index into the text, and the last bits of patterns that end there
    matched: int
    open_left: int
    open_right: int


def spell_out(order: int, rule: Rule, clause: Clause, phone_set: PhoneSet) -> Pattern:
    left, right = clause.left, clause.right
    if not clause.target:  # an insertion must see both sides of its gap, or two could claim the gap
        anything = tuple(map(Member, (*phone_set.phones, EDGE, UNDECLARED)))
        left, right = left or (anything,), right or (anything,)
    return Pattern(order, rule, clause, left + clause.target + right, len(left))


class Scanner:
    def __init__(self, patterns: Sequence[Pattern], phone_set: PhoneSet) -> None:
        self._declared = frozenset((*phone_set.phones, EDGE, PAUSE))
        self.symbols: dict[str, Symbol] = {}
        self.accepting: dict[str, int] = {}
        self.rule_bits: dict[int, int] = {}
        self._characters: dict[Symbol, str] = {}
        self.patterns: dict[int, Pattern] = {}  # by rank, which is one more than the last bit
        self._members: dict[str, dict[Member, int]] = {}
        self._limited: dict[WordLimit, int] = {}
        self._firsts = self._lasts = self._beyond_edge = 0
        offset = 0
        for pattern in patterns:
            self._add(pattern, offset)
            offset += len(pattern.slots)
        self._all = (1 << offset) - 1

    def _add(self, pattern: Pattern, offset: int) -> None:
        size, lead = len(pattern.slots), pattern.lead
        end = lead + len(pattern.clause.target)
        self._firsts |= 1 << offset
        self._lasts |= 1 << offset + size - 1
        self.patterns[offset + size] = pattern
        self.rule_bits[pattern.order] = self.rule_bits.get(pattern.order, 0) | ((1 << size) - 1) << offset
        for index, slot in enumerate(pattern.slots):
            bit = 1 << offset + index
            for member in slot:
                bits = self._members.setdefault(member.phone, {})
                bits[member] = bits.get(member, 0) | bit
            if index < lead - 1 or index > end:
                self._beyond_edge |= bit
            changed = lead <= index < end if end > lead else index in (lead - 1, lead)
            if changed and (limit := pattern.clause.limit):
                self._limited[limit] = self._limited.get(limit, 0) | bit

    def character(self, symbol: Symbol) -> str:
        if symbol not in self._characters:
            character = chr(len(self._characters))
            self.symbols[character], self.accepting[character] = symbol, self._slots_accepting(symbol)
            self._characters[symbol] = character
        return self._characters[symbol]

    def any_neighbour(self) -> str:
        """A symbol beyond the word's edge that passes for every phone, and for a pause."""
        character = self.character(Symbol(UNDECLARED, outside=True))
        self.accepting[character] = self._beyond_edge & ~self.accepting[self.character(Symbol(EDGE))]
        return character

    def _slots_accepting(self, symbol: Symbol) -> int:
        accepting = 0
        phone = symbol.phone if symbol.phone in self._declared else UNDECLARED
        for member, bits in self._members.get(phone, {}).items():
            if (symbol.stress or UNKNOWN_STRESS) in member.stresses and member.position in (
                "",
                symbol.position,
            ):
                accepting |= bits
        for limit, bits in self._limited.items():
            if limit not in symbol.limits and symbol.phone != EDGE:
                accepting &= ~bits
        return accepting & self._beyond_edge if symbol.outside else accepting

    def scan(self, text: str) -> Scan:
        firsts, lasts = self._firsts, self._lasts
        accepted = [self.accepting[character] for character in text]
        matches = []
        matched = begun_here = 0
        ending_anywhere = self._all
        for index, bits in enumerate(accepted):
            begun_here = (begun_here << 1 | firsts) & bits
            if ended := begun_here & lasts:
                matches.append((index, ended))
                matched |= ended
        for bits in reversed(accepted):
            ending_anywhere = (ending_anywhere >> 1 | lasts) & bits
        return Scan(matches, matched, (ending_anywhere & ~firsts) >> 1, begun_here & ~lasts)

    def found(self, scan: Scan, among: int) -> Iterator[tuple[int, int, Pattern]]:
        """Where each target starts, the rank of its pattern, and the pattern."""
        for index, ended in scan.matches:
            ended &= among
            while ended:
                rank = ended.bit_length()
                ended ^= 1 << rank - 1
                pattern = self.patterns[rank]
                yield index + 1 - len(pattern.slots) + pattern.lead, rank, pattern
