"""Onsets and codas, by giving each syllable the longest onset that the language allows."""

from itertools import pairwise

from lenite.rules.phones import Form, PhoneSet

ONSET, CODA = "onset", "coda"


def syllable_positions(phones: Form, phone_set: PhoneSet) -> list[str]:
    """The position of each phone of one word, written with no stress. A nucleus has none."""
    syllabic = phone_set.having("syllabic")
    nuclei = [index for index, phone in enumerate(phones) if phone in syllabic]
    positions = ["" if phone in syllabic else CODA for phone in phones]
    for previous, nucleus in pairwise([-1, *nuclei]):
        start = previous + 1
        while previous >= 0 and start < nucleus and phones[start:nucleus] not in phone_set.onsets:
            start += 1
        positions[start:nucleus] = [ONSET] * (nucleus - start)
    return positions
