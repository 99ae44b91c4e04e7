"""Places the words of a long recording roughly, a window at a time, so that time grows linearly.

A window's path is believed up to its last anchor: a run of words that fits too well to be chance. The
next window starts there. With no anchor, the search looks far ahead in the text, and then moves on in time.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lenite.align.repair import gaps
from lenite.align.repair.gaps import Heard, Placement
from lenite.align.search.graph import BASE, GAP, NO_BASE, WORD, Graph

FURTHEST_SKIP = 1500  # words


class _Search(NamedTuple):
    frames: int
    words: int
    level: float  # the cost of a gap's frame; this and the gains are in units of chance, as in `gaps`
    skipping: float


class _Run(NamedTuple):
    """Words with no gap between them."""

    first: int
    stop: int
    end: int  # a frame
    gain: float
    opening: bool  # no gap comes before it in its window


# Cheap gaps first, since words picked from the text can be made to fit any speech tolerably.
_SEARCHES = (
    _Search(6000, 400, 0.2, gaps.SKIPPING),
    _Search(6000, 400, 0.28, 1.0),  # for accents and noise
    _Search(2000, FURTHEST_SKIP, 0.24, 0.02),
)
_STEP = 1500  # frames, after a window with no anchor
_UNSETTLED = 200  # the frames at a window's end, whose path depends on what follows
_BETWEEN_ANCHORS = 0.31  # a level
_GOOD_FIT = 0.26  # a word gains what its frames cost less than this
_MOST_FOR_A_WORD = 4.0
_LONGEST_WORD = 150  # frames; a held note can fit a word for seconds
_EVIDENCE, _FOR_EACH_SKIPPED = 10.0, 0.3  # what an anchor must gain, beyond what chance does
_BEYOND_DOUBT = 30.0  # more than chance ever gains
_LEAP, _WORDS_AFTER_LEAP = 50, 12  # a phrase may well come again later in the text
_LONGEST_SILENCE = 50  # frames; the search does not see the rest


def place_words(heard: Heard, words: Sequence[Graph]) -> Placement:
    """Words that were not found are left out, but for short runs, as in `gaps.placement`."""
    silence = (~heard.sounding).astype(np.int64).cumsum()
    silence -= np.maximum.accumulate(silence * heard.sounding)
    frames = np.flatnonzero(silence <= _LONGEST_SILENCE)
    path = np.zeros((len(frames), BASE + 1), np.int32)
    path[:, BASE] = GAP
    time, word, anchored = 0, 0, False
    while time < len(frames) and word < len(words):
        for search in _SEARCHES:
            window = heard.part(frames[time : time + search.frames])
            final = time + search.frames >= len(frames)
            if len(found := _believed(window, words[word : word + search.words], search, final, anchored)):
                break
        if anchored := len(found) > 0:
            found[:, WORD] += word
            path[time : time + len(found)] = found
            time, word = time + len(found), int(found[-1, WORD]) + 1
        else:
            path[time : time + _STEP, WORD] = word - 1
            time += _STEP
    path[time:, WORD] = word - 1
    if path[-1, BASE] == GAP:
        path[-1, WORD] = len(words) - 1  # the last gap skips whatever is left
    every_frame = np.searchsorted(frames, np.arange(len(silence)), side="right") - 1
    return gaps.placement(path[every_frame], heard.sounding)


def _believed(window: Heard, words: Sequence[Graph], search: _Search, final: bool, anchored: bool) -> Graph:
    """The window's path up to the end of its last anchor. `anchored`: an anchor ends where the window starts."""
    path = gaps.search_with_gaps(window, words, search.level, search.skipping, open_ended=True)
    runs = list(_runs(window, path, len(path) - (0 if final else _UNSETTLED)))
    end, believed, by_chance = 0, 0, None
    for run in runs:
        skipped = run.first - believed
        needed = _EVIDENCE + _FOR_EACH_SKIPPED * min(skipped, _LEAP)
        if skipped >= _LEAP and run.stop - run.first < _WORDS_AFTER_LEAP:
            continue
        if not (anchored and run.opening) and run.gain < needed + _BEYOND_DOUBT:
            if run.gain < needed:
                continue
            by_chance = _by_chance(window, words, search) if by_chance is None else by_chance
            if run.gain < needed + by_chance:
                continue
        end, believed = run.end, run.stop
    if len(np.unique(path[:end, WORD][~np.isin(path[:end, BASE], (GAP, NO_BASE))])) < believed:
        # Now that both ends are known, the words that were skipped can be given the benefit of the doubt.
        again = gaps.search_with_gaps(window.part(slice(end)), words[:believed], _BETWEEN_ANCHORS)
        return again if len(again) else path[:end]
    return path[:end]


def _by_chance(window: Heard, words: Sequence[Graph], search: _Search) -> float:
    """The best gain of a run in the same frames, backwards."""
    backwards = window.part(slice(None, None, -1))
    path = gaps.search_with_gaps(backwards, words, search.level, search.skipping, open_ended=True)
    return max((run.gain for run in _runs(backwards, path, len(path))), default=0.0)


def _runs(heard: Heard, path: Graph, settled: int) -> Iterator[_Run]:
    """Each run is cut where its gain is highest, since words that follow may fit by chance."""
    if not len(path):
        return
    placed = Placement.of(path)
    lengths = np.diff(placed.edges)
    gains = np.add.reduceat(heard.along(path) + _GOOD_FIT * heard.chance, placed.edges[:-1]) / heard.unit()
    gains = np.where(lengths > _LONGEST_WORD, -_MOST_FOR_A_WORD, np.minimum(gains, _MOST_FOR_A_WORD))
    words, bases = placed.spoken.T
    groups = np.cumsum(bases == GAP)
    usable = np.flatnonzero((bases >= 0) & (placed.edges[1:] <= settled))
    for own in np.split(usable, np.flatnonzero(np.diff(groups[usable])) + 1):
        if len(own) and (sums := np.cumsum(gains[own])).max() > 0:
            last = own[sums.argmax()]
            first, stop = int(words[own[0]]), int(words[last]) + 1
            yield _Run(first, stop, int(placed.edges[last + 1]), float(sums.max()), not groups[last])
