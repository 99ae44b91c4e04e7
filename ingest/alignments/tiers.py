"""Pairing each speaker's tier of words with their tier of phones."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence

from lenite.ingest.alignments.records import TierNames, Track
from lenite.ingest.short_lists import some
from lenite.ingest.tiers.names import owner_of
from lenite.ingest.tiers.records import Tier
from lenite.ingest.transcripts.words import word_of
from lenite.schema.errors import InputError
from lenite.schema.records import Problem, Seconds

_OPTIONS = {"words": "--word-tier", "phones": "--phone-tier"}


def find_tracks(
    tiers: Sequence[Tier], chosen: TierNames, path: str
) -> tuple[list[Track], tuple[Problem, ...]]:
    """Speakers who say nothing are left out. A tier of words with no phones costs only itself."""
    words = _by_owner(tiers, "words", chosen.words, path)
    phones = _by_owner(tiers, "phones", chosen.phones, path)
    problems = [
        problem for tier in (*words.values(), *phones.values()) for problem in tier.without_times(path)
    ]
    if len(words) == len(phones) == 1 and (all(chosen) or "" in words or "" in phones):
        ((word_owner, word_tier),), ((phone_owner, phone_tier),) = words.items(), phones.items()
        speaker = word_tier.participant or (word_owner if word_owner == phone_owner else "")
        return [Track(speaker, word_tier, phone_tier)], tuple(problems)
    tracks = [
        Track(tier.participant or owner, tier, phones[owner])
        for owner, tier in words.items()
        if owner in phones
    ]
    for owner in sorted(words.keys() ^ phones.keys()):
        alone, lacking = (words[owner], "phone") if owner in words else (phones[owner], "word")
        reason = (
            f'has a tier "{alone.name}" with no {lacking} tier to go with it. Name each pair '
            '"SPEAKER - words" and "SPEAKER - phones", or choose one pair with --word-tier and --phone-tier.'
        )
        if tracks and _only_marks(
            alone, [track.words if owner in words else track.phones for track in tracks]
        ):
            continue
        if not tracks or owner in phones:  # it may be the corrected phones of another tier's words
            raise InputError(path, reason, kind="tiers")
        problems.append(Problem(path, "tiers", reason))
    for track in tracks[:] if len(tracks) > 1 else ():  # "target word" with "target phone"
        if _only_marks(track.words, [other.words for other in tracks if other is not track]):
            tracks.remove(track)
    return tracks, tuple(problems)


def _only_marks(tier: Tier, others: Sequence[Tier]) -> bool:
    """Whether it only picks out some of what fuller tiers hold at those times, as "target word" does."""
    fuller = [other for other in others if sum(map(bool, other.labels)) > sum(map(bool, tier.labels))]

    def is_held(time: Seconds, label: str) -> bool:
        places = ((other, bisect_right(other.starts, time) - 1) for other in fuller)
        return any(at >= 0 and word_of(other.labels[at]) == word_of(label) for other, at in places)

    rows = zip(tier.starts, tier.ends, tier.labels, strict=True)
    return all(is_held((start + end) / 2, label) for start, end, label in rows if word_of(label)[1])


def _by_owner(tiers: Sequence[Tier], role: str, chosen: str | None, path: str) -> dict[str, Tier]:
    named = [(owner_of(tier.name, role, chosen), tier) for tier in tiers]
    if chosen and all(owner is None for owner, _ in named):  # the folder may hold files of both kinds
        named = [(owner_of(tier.name, role), tier) for tier in tiers]
    elif chosen and any(owner == "" for owner, _ in named):
        named = [(owner, tier) for owner, tier in named if owner == ""]
    found: dict[str, Tier] = {}
    titles = Counter(tier.name for owner, tier in named if owner == "" and not tier.participant)
    seen: Counter[str] = Counter()
    for owner, tier in named:
        seen[tier.name] += 1
        if owner is not None and any(word_of(label)[0] for label in tier.labels):
            # Pairs that are all called "words" and "phones" go together in order.
            whose = f"tier {seen[tier.name]}" if titles[tier.name] > 1 else owner or tier.participant
            if whose in found:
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
