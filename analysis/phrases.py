"""Numbers and lists as a sentence has them."""

from collections.abc import Iterable


def percent(share: float) -> str:
    """Only never and always are 0% and 100%."""
    return "<1%" if 0 < share < 0.005 else ">99%" if 0.995 <= share < 1 else f"{share:.0%}"


def percent_range(low: float | None, high: float | None) -> str:
    return "" if low is None or high is None else f"{100 * low:.0f}–{100 * high:.0f}%"


def points(difference: float) -> str:
    """Percentage points, with their sign."""
    return f"{round(100 * difference):+d}".replace("+0", "0")


def p_value(p: float) -> str:
    """It is never rounded up to 0.05 from below."""
    shown = min(p, 0.049) if p < 0.05 else p
    return "< 0.001" if p < 0.001 else f"{shown:.3f}" if p < 0.1 else f"{p:.2f}"


def counted(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{('es' if noun.endswith('s') else 's') * (round(number) != 1)}"


def duration(hours: float) -> str:
    if hours >= 1:
        return f"{hours:,.1f} hours"
    return counted(60 * hours, "minute") if 60 * hours >= 1 else counted(3600 * hours, "second")


def listed(names: Iterable[str]) -> str:
    *most, last = [*names] or [""]
    return f"{', '.join(most)} and {last}" if most else last
