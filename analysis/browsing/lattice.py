"""Surface forms as a graph whose paths are exactly those forms."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

Ending = frozenset[tuple[str, ...]]
Node = tuple[str, Ending]
"""A phone with all that may follow it. Forms share a node where both are the same."""

EDGE = "#"


class Lattice(NamedTuple):
    phones: list[str]
    """Each node's. The first and last nodes are the word's edges."""
    columns: list[int]
    """The length of the longest path to each node."""
    flow: list[float]
    """The probability of the forms that pass through each node."""
    arcs: dict[tuple[int, int], float]


def build_lattice(forms: Mapping[str, float]) -> Lattice:
    paths = {(EDGE, *form.split(" "), EDGE): probability for form, probability in forms.items()}
    flow: dict[Node, float] = defaultdict(float)
    arcs: dict[tuple[Node, Node], float] = defaultdict(float)
    for path, probability in paths.items():
        previous = None
        for end, phone in enumerate(path, 1):
            node = phone, frozenset(other[end:] for other in paths if other[:end] == path[:end])
            flow[node] += probability
            if previous:
                arcs[previous, node] += probability
            previous = node
    nodes = sorted(flow, key=lambda node: -max(map(len, node[1])))
    number = {node: index for index, node in enumerate(nodes)}
    numbered = {(number[left], number[right]): weight for (left, right), weight in arcs.items()}
    columns = [0] * len(nodes)
    for left, right in sorted(numbered):
        columns[right] = max(columns[right], columns[left] + 1)
    return Lattice([phone for phone, _ in nodes], columns, [flow[node] for node in nodes], numbered)
