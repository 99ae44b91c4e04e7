from itertools import accumulate, pairwise

from hypothesis import given
from hypothesis import strategies as st

from lenite.align.transcription.windows import LONGEST_PAUSE, LONGEST_WINDOW, windows


def test_neighbours_share_a_window_until_it_is_full_or_a_long_pause_comes():
    assert windows([(1, 9), (10, 25), (26, 33), (40, 41)]) == [(1, 25), (26, 33), (40, 41)]


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(1, int(LONGEST_WINDOW)))))
def test_all_speech_is_heard_once_and_no_long_pause_is(lengths):
    edges = list(accumulate(length for pair in lengths for length in pair))
    speech = list(zip(edges[::2], edges[1::2], strict=True))
    found = windows(speech)
    within = [[span for span in speech if start <= span[0] and span[1] <= end] for start, end in found]
    assert [span for own in within for span in own] == speech
    assert all(end - start <= LONGEST_WINDOW for start, end in found)
    assert all(later[0] - earlier[1] <= LONGEST_PAUSE for own in within for earlier, later in pairwise(own))
