import itertools

import numpy as np
import pytest

from lenite.align.search.graph import COST, FAR, JUNCTION, NEAR, PHONE, WORD, utterance_graph, word_graph
from lenite.align.search.viterbi import best_path

COLUMNS = {phone: column for column, phone in enumerate(["sil", "t", "d", "ax", "s"])}
WORDS = [[("t", "ax"), ("d",), ("s", "#", "t")], [("ax",), ("s",)]]


def graph_of(words):
    return utterance_graph([word_graph(bases, COLUMNS) for bases in words], COLUMNS)


def routes(graph, state):
    """Every sequence of phone states that ends at `state`, with its cost."""
    if state == 0:
        return [((), 0)]
    own = () if graph[state, PHONE] == JUNCTION else (state,)
    found = [(r + own, cost + graph[state, COST]) for r, cost in routes(graph, state - graph[state, NEAR])]
    return found + (routes(graph, state - graph[state, FAR]) if graph[state, FAR] else [])


def brute_force(scores, graph):
    frames, paths = len(scores), []
    for route, cost in routes(graph, len(graph) - 1):
        for cuts in itertools.combinations(range(1, frames), len(route) - 1):
            path = np.repeat(route, np.diff([0, *cuts, frames]))
            paths.append((scores[np.arange(frames), graph[path, PHONE]].sum(dtype=float) - cost, path))
    return max(paths, key=lambda scored: scored[0])


@pytest.mark.parametrize("seed", range(12))
def test_viterbi_finds_the_path_that_brute_force_finds(seed):
    scores = np.random.default_rng(seed).normal(size=(9, 6)).astype(np.float32) * 3
    if seed % 3 == 0:
        scores[2:7, 0] += 6  # invites the pause between the words
    graph = graph_of(WORDS)
    _, expected = brute_force(scores, graph)
    found = best_path(scores, graph, np.inf, 1000, False)
    assert graph[found][:, [PHONE, WORD]].tolist() == graph[expected][:, [PHONE, WORD]].tolist()


def test_too_few_frames_give_no_path():
    assert not len(best_path(np.zeros((1, 6), np.float32), graph_of(WORDS), np.inf, 1000, False))


def test_a_narrow_beam_follows_a_long_utterance():
    said = np.tile(np.repeat([COLUMNS["s"], COLUMNS["ax"]], 4), 3000)
    scores = np.where(np.arange(6) == said[:, None], 0, -8).astype(np.float32)
    graph = graph_of([[("s", "ax")]] * 3000)
    assert (graph[best_path(scores, graph, 30.0, 60, False), PHONE] == said).all()
