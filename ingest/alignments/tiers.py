"""Pairing each speaker's tier of words with their tier of phones."""

from collections.abc import Sequence

from lenite.ingest.alignments.records import TierNames, Track
from lenite.ingest.short_lists import some
from lenite.ingest.tiers.names import owner_of
from lenite.ingest.tiers.records import Tier
from lenite.schema.errors import InputError

_OPTIONS = {"words": "--word-tier", "phones": "--phone-tier"}


def find_tracks(tiers: Sequence[Tier], chosen: TierNames, path: str) -> list[Track]:
    """Speakers whose tiers are empty are left out."""
    words = _by_owner(tiers, "words", chosen.words, path)
    phones = _by_owner(tiers, "phones", chosen.phones, path)
    if len(words) == len(phones) == 1 and (all(chosen) or "" in words or "" in phones):
        ((word_owner, word_tier),), ((phone_owner, phone_tier),) = words.items(), phones.items()
        return [
            Track(
                word_tier.participant or (word_owner if word_owner == phone_owner else ""),
                word_tier,
                phone_tier,
            )
        ]
    for owner in sorted(words.keys() ^ phones.keys()):
        alone, lacking = (words[owner], "phone") if owner in words else (phones[owner], "word")
        reason = (
            f'has a tier "{alone.name}" with no {lacking} tier to go with it. Name each pair '
            '"SPEAKER - words" and "SPEAKER - phones", or choose one pair with --word-tier and --phone-tier.'
        )
        raise InputError(path, reason, kind="tiers")
    return [Track(tier.participant or owner, tier, phones[owner]) for owner, tier in words.items()]


def _by_owner(tiers: Sequence[Tier], role: str, chosen: str | None, path: str) -> dict[str, Tier]:
    named = [(owner_of(tier.name, role, chosen), tier) for tier in tiers]
    if chosen and all(owner is None for owner, _ in named):  # the folder may hold files of both kinds
        named = [(owner_of(tier.name, role), tier) for tier in tiers]
    elif chosen and any(owner == "" for owner, _ in named):
        named = [(owner, tier) for owner, tier in named if owner == ""]
    found: dict[str, Tier] = {}
    for owner, tier in named:
        if owner is not None and any(map(str.strip, tier.labels)):
            if (whose := owner or tier.participant) in found:
                both = f'"{found[whose].name}" and "{tier.name}"'
                reason = f"has two tiers of {role}, {both}. Rename one, or choose with {_OPTIONS[role]}."
                raise InputError(path, reason, kind="tiers")
            found[whose] = tier
    if found:
        return found
    if any(owner is not None for owner, _ in named):
        raise InputError(path, f"has an empty tier of {role}. Align it first, or remove it.", kind="tiers")
    names = some([f'"{tier.name}"' for tier in tiers]) or "none"
    other = ", or align its audio with `lenite run`" if role == "phones" else ""
    reason = f"has no tier of {role} (its interval tiers: {names}). Name one with {_OPTIONS[role]}{other}."
    raise InputError(path, reason, kind="tiers")
