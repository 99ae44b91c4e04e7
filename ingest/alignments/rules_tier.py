"""What the tier `rules` says in a TextGrid that lenite itself exported."""

from collections.abc import Sequence

from lenite.ingest.alignments.records import Labelled
from lenite.ingest.tiers.records import Tier

_UNCOUNTED = "uncounted"


def with_our_marks(labelled: Labelled, tiers: Sequence[Tier]) -> Labelled:
    """Tags such as "+FL1 -TD" tell which rules the aligner chose among, and so which can be observed."""
    ours = {
        tier.name.removesuffix("rules"): tier for tier in tiers if tier.name.rpartition(" - ")[2] == "rules"
    }
    tags = {tag for tier in ours.values() for label in tier.labels for tag in label.split()} - {_UNCOUNTED}
    if not ours or not all(tag.startswith(("+", "-")) for tag in tags):
        return labelled
    tracks = []
    for track in labelled.tracks:
        if tier := ours.get(track.words.name.removesuffix("words")):
            marked = (
                start for start, label in zip(tier.starts, tier.labels, strict=True) if label == _UNCOUNTED
            )
            track = track._replace(uncounted=frozenset(marked))
        tracks.append(track)
    unused = tuple(name for name in labelled.unused if name.removesuffix("rules") not in ours)
    return labelled._replace(tracks=tracks, unused=unused, offered=frozenset(tag[1:] for tag in tags))
