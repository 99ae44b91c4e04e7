"""The second pass: forward-backward over every variant of every word, near where the first pass put it.

A variant's likelihood is summed over all its timings and all the variants of the other words, so word
edges move with it. Boundaries are posterior means, and so fall between frames.

A row holds a weight for each boundary between the frames of a word's window.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from lenite.align.variants import END

Row = NDArray[np.float64]
Integers = NDArray[np.int64]

# The columns of a table of phones. A phone is a chain of one to three states that each STAY or move on,
# which makes its duration negative binomial. It takes no time at all with weight SKIP.
STATES, STAY, SKIP, WEIGHT = range(4)
_HURRIED = 0.01  # the weight of leaving a chain before its end


class Weighed(NamedTuple):
    """The plausible variants of each unit (a word or a pause), last unit first, and best variant first."""

    counts: Integers  # for each unit in its own order, how many variants were kept
    junctions: Row  # the boundaries between units, in frames
    variants: Integers  # indices among the unit's own
    scores: Row  # log likelihoods, less the best
    boundaries: Row  # for each variant, one more than it has phones


@njit(cache=True, fastmath=True, inline="always")
def _cross(source: Row, target: Row, like: Row, onsets: Row, phone: Row, backward: bool) -> None:
    """Carry a row over one phone."""
    frames, stay, skip = len(like), phone[STAY], phone[SKIP]
    move = 1.0 if stay == 1 else 1 - stay
    leave = move * phone[WEIGHT]
    from_first = leave * (1.0 if phone[STATES] == 1 else _HURRIED)
    from_second = leave * (0.0 if phone[STATES] == 1 else 1.0 if phone[STATES] == 2 else _HURRIED)
    from_third = leave * (1.0 if phone[STATES] == 3 else 0.0)
    first = second = third = 0.0
    edge = frames if backward else 0
    target[edge] = skip * source[edge]
    for step in range(frames):
        frame = np.uint64(frames - 1 - step if backward else step)
        after = frame + np.uint64(1)
        stays, moves = stay * like[frame], move * like[frame]
        third = third * stays + second * moves
        second = second * stays + first * moves
        first = first * stays + (source[after] if backward else source[frame] * onsets[frame]) * like[frame]
        left = first * from_first + second * from_second + third * from_third
        if backward:
            target[frame] = left * onsets[frame] + skip * source[frame]
        else:
            target[after] = left + skip * source[after]


@njit(cache=True, fastmath=True)
def _forward(
    entry: Row, packed: NDArray[np.uint8], starts: Integers, like: Row, onsets: Row, low: int, phones: Row
) -> Row:
    """Each variant's last row. Phones that a variant shares with the one before are not crossed again."""
    high = low + len(entry) - 1
    rows = np.empty((np.diff(starts).max(), len(entry)))
    exits = np.empty((len(starts) - 1, len(entry)))
    rows[0] = entry
    for variant in range(len(exits)):
        start, length, shared = starts[variant], starts[variant + 1] - starts[variant] - 1, 0
        while variant and shared < length and packed[start + shared] == packed[starts[variant - 1] + shared]:
            shared += 1
        for place in range(shared, length):
            phone = packed[start + place]
            _cross(
                rows[place], rows[place + 1], like[phone, low:high], onsets[low:high], phones[phone], False
            )
        for index in range(len(entry)):
            exits[variant, index] = rows[length, index]
    return exits


@njit(cache=True, fastmath=True)
def _time(
    entry: Row, leaving: Row, form: NDArray[np.uint8], like: Row, onsets: Row, low: int, phones: Row, out: Row
) -> Row:
    """Write one variant's boundaries to `out`, and return its first backward row."""
    high = low + len(entry) - 1
    ahead, behind = np.empty((len(form) + 1, len(entry))), np.empty((len(form) + 1, len(entry)))
    for index in range(len(entry)):
        ahead[0, index], behind[-1, index] = entry[index], leaving[index]
    for place in range(len(form)):
        phone = form[place]
        _cross(ahead[place], ahead[place + 1], like[phone, low:high], onsets[low:high], phones[phone], False)
    for place in range(len(form) - 1, -1, -1):
        phone = form[place]
        _cross(behind[place + 1], behind[place], like[phone, low:high], onsets[low:high], phones[phone], True)
    for place in range(len(form) + 1):
        out[place] = low + _mean(ahead[place], behind[place])
    return behind[0]


@njit(cache=True, fastmath=True, error_model="numpy")
def _mean(ahead: Row, behind: Row) -> float:
    total = moment = 0.0
    for index in range(len(ahead)):
        total += ahead[index] * behind[index]
        moment += ahead[index] * behind[index] * index
    return moment / total


@njit(cache=True, error_model="numpy")
def _moved(row: Row, low: int, window: Integers) -> Row:
    """The part of a row that lies in another window, scaled to sum to 1."""
    moved = np.zeros(window[1] - window[0] + 1)
    for boundary in range(max(low, window[0]), min(low + len(row), window[1] + 1)):
        moved[boundary - window[0]] = row[boundary - low]
    return moved / moved.sum()


@njit(cache=True, fastmath=True)
def _totals(exits: Row, leaving: Row) -> Row:
    totals = np.zeros(len(exits))
    for variant in range(len(exits)):
        for index in range(len(leaving)):
            totals[variant] += exits[variant, index] * leaving[index]
    return totals


@njit(cache=True, nogil=True, error_model="numpy")
def weigh(
    like: Row,
    onsets: Row,
    phones: Row,
    packed: NDArray[np.uint8],
    sizes: Integers,
    windows: Integers,
    beam: float,
    most: int,
) -> Weighed:
    """`like` is phones by frames. Unit u has `sizes[u]` variants in `packed`, and lies within `windows[u]`.

    At most `most` variants of a unit are kept, within `beam` nats of its best. If the arithmetic
    overflows, some junction is not finite.
    """
    units = len(sizes)
    starts = np.concatenate((np.zeros(1, np.int64), np.flatnonzero(packed == END) + 1))
    first = np.concatenate((np.zeros(1, np.int64), np.cumsum(sizes)))
    entries, exits = [], []
    row, low, room = np.ones(1), 0, 0
    for unit in range(units):
        own = starts[first[unit] : first[unit + 1] + 1]
        entries.append(_moved(row, low, windows[unit]))
        low = windows[unit, 0]
        exits.append(_forward(entries[unit], packed, own, like, onsets, low, phones))
        row = exits[unit].sum(axis=0)
        room += min(most, sizes[unit]) * np.diff(own).max()

    counts, junctions = np.zeros(units, np.int64), np.full(units + 1, float(len(onsets)))
    variants, scores, boundaries = np.empty(units * most, np.int64), np.empty(units * most), np.empty(room)
    row, low, kept, used = np.ones(1), len(onsets), 0, 0
    for unit in range(units - 1, -1, -1):
        leaving = _moved(row, low, windows[unit])
        row, low = np.zeros(len(leaving)), windows[unit, 0]
        totals = _totals(exits[unit], leaving)
        best = totals.max()
        for variant in np.argsort(-totals, kind="mergesort")[:most]:
            score = np.log(totals[variant] / best)
            if score < -beam:
                break
            form = packed[starts[first[unit] + variant] : starts[first[unit] + variant + 1] - 1]
            row += _time(entries[unit], leaving, form, like, onsets, low, phones, boundaries[used:])
            variants[kept], scores[kept] = variant, score
            counts[unit] += 1
            kept += 1
            used += len(form) + 1
        junctions[unit] = low + _mean(entries[unit], row)
    return Weighed(counts, junctions, variants[:kept], scores[:kept], boundaries[:used])
