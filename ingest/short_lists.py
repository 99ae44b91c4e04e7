"""Lists that are short enough for a message."""

from collections.abc import Sequence


def some(names: Sequence[str], shown: int = 8) -> str:
    more = f" and {len(names) - shown:,} more" if len(names) > shown else ""
    return ", ".join(names[:shown]) + more
