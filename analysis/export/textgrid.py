"""Tiers of intervals as a TextGrid in Praat's long text format."""

from collections.abc import Iterator, Mapping, Sequence

from lenite.schema.records import Interval, Seconds


def textgrid_text(tiers: Mapping[str, Sequence[Interval]], duration: Seconds) -> str:
    end = round(max([duration, *(i.end for intervals in tiers.values() for i in intervals)]), 6)
    parts = [
        'File type = "ooTextFile"\nObject class = "TextGrid"\n\n'
        f"xmin = 0\nxmax = {_number(end)}\ntiers? <exists>\nsize = {len(tiers)}\nitem []:\n"
    ]
    for item, (name, intervals) in enumerate(tiers.items(), 1):
        filled = list(_without_gaps(intervals, end))
        parts.append(
            f'    item [{item}]:\n        class = "IntervalTier"\n        name = {_quoted(name)}\n'
            f"        xmin = 0\n        xmax = {_number(end)}\n        intervals: size = {len(filled)}\n"
        )
        parts += [
            f"        intervals [{number}]:\n            xmin = {_number(start)}\n"
            f"            xmax = {_number(stop)}\n            text = {_quoted(label)}\n"
            for number, (start, stop, label) in enumerate(filled, 1)
        ]
    return "".join(parts)


def _without_gaps(intervals: Sequence[Interval], end: Seconds) -> Iterator[Interval]:
    """Praat wants a tier covered from end to end, with no overlap and no interval of no length."""
    reached = 0.0
    for interval in intervals:
        start, stop = max(round(interval.start, 6), reached), round(interval.end, 6)
        if stop > start:
            if start > reached:
                yield Interval(reached, start, "")
            yield Interval(start, stop, interval.label)
            reached = stop
    if end > reached:
        yield Interval(reached, end, "")


def _number(time: Seconds) -> str:
    return f"{time:.6f}".rstrip("0").rstrip(".")


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
