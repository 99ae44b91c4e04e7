"""JSON, and the tiers in it as Montreal Forced Aligner and praatIO write them."""

import json
from typing import Any

from lenite.ingest.tiers.records import Content, Tier, cut_short, tier_of
from lenite.schema.errors import InputError
from lenite.schema.records import Seconds


def parse_json(content: Content) -> Any:
    text = content.text().rstrip()
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if (
            error.pos >= len(text)
            or (error.pos > 0 and not text.endswith(("}", "]")))
            or error.msg.startswith("Unterminated")
        ):
            raise cut_short(content.path, error.lineno) from None
        raise InputError(
            content.path, f"is not valid JSON ({error.msg}). Correct it.", error.lineno
        ) from None
    except (RecursionError, ValueError):
        raise InputError(content.path, "is not readable JSON. Write it again.") from None


def read_json_tiers(document: Any, path: str) -> tuple[list[Tier], Seconds] | None:
    """The interval tiers, and the time at which they end. None if the document has no tiers."""
    if not isinstance(document, dict) or "tiers" not in document:
        return None
    listed = document["tiers"]
    try:
        named = listed.items() if isinstance(listed, dict) else [(tier["name"], tier) for tier in listed]
        tiers = [
            tier_of(
                str(name), [(float(start), float(end), str(label)) for start, end, label in tier["entries"]]
            )
            for name, tier in named
            if not str(tier.get("type", tier.get("class"))).lower().startswith(("point", "text"))
        ]
        last = max((end for tier in tiers for end in tier.ends), default=0.0)
        return tiers, float(document.get("end") or document.get("xmax") or last)
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
        reason = 'has a tier whose "entries" are not each a start, an end and a label. Export it again.'
        raise InputError(path, reason, kind="tiers") from None
