"""A word's pronunciations: their graph, and how often each was heard."""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise

import altair as alt
import numpy as np
import polars as pl

from lenite.analysis.browsing.lattice import EDGE, Lattice
from lenite.dashboard.charts.figure import BLUE, INK, PHONE_FONT, Chart

_GAP = 0.24  # of a column, left clear for a phone's label
Stop = tuple[int, int]
"""A node in its column, or its arcs as they pass through a later column."""


def graph_chart(lattice: Lattice, spelled: Callable[[str], str]) -> Chart:
    lane_of = _lanes(lattice)
    lanes = list(lane_of.values())
    nodes = pl.DataFrame(
        {
            "x": lattice.columns,
            "y": [lane_of[stop] for stop in enumerate(lattice.columns)],
            "phone": [phone if phone == EDGE else spelled(phone) for phone in lattice.phones],
            "probability": lattice.flow,
        }
    )
    along = np.linspace(0, 1, 9)
    points = []
    for arc, ((left, right), probability) in enumerate(lattice.arcs.items()):
        stops = [
            *((left, column) for column in range(lattice.columns[left], lattice.columns[right])),
            (right, lattice.columns[right]),
        ]
        for one, other in pairwise(stops):
            xs = one[1] + _GAP + (1 - 2 * _GAP) * along
            ys = lane_of[one] + (lane_of[other] - lane_of[one]) * (1 - np.cos(np.pi * along)) / 2
            points += [
                (arc, round(x, 3), round(y, 3), probability)
                for x, y in zip(xs.tolist(), ys.tolist(), strict=True)
            ]
    ticks = alt.Axis(
        title="Phones in order, from the word's start to its end",
        labels=False,
        ticks=False,
        grid=False,
        domain=False,
    )
    x = alt.X("x:Q", scale=alt.Scale(domain=[-0.3, max(lattice.columns) + 0.3], nice=False), axis=ticks)
    y = alt.Y("y:Q", scale=alt.Scale(domain=[max(lanes) + 0.5, min(lanes) - 0.5], nice=False), axis=None)
    width = alt.StrokeWidth("probability:Q", scale=alt.Scale(domain=[0, 1], range=[0.7, 9]), legend=None)
    share = alt.Tooltip("probability:Q", format=".3f")
    arcs = (
        alt.Chart(pl.DataFrame(points, ["arc", "x", "y", "probability"], orient="row"))
        .mark_line(color=BLUE, opacity=0.7, interpolate="monotone", strokeCap="butt")
        .encode(x=x, y=y, detail="arc:N", strokeWidth=width, tooltip=[share])
    )
    labels = (
        alt.Chart(nodes)
        .mark_text(fontSize=15, font=PHONE_FONT, color=INK)
        .encode(x=x, y=y, text="phone:N", tooltip=["phone:N", share])
    )
    return alt.layer(arcs, labels).properties(height=max(42 * (max(lanes) - min(lanes) + 1), 150))


def _lanes(lattice: Lattice) -> dict[Stop, int]:
    """In each column the likeliest stop is in the middle, and the others lie below and above it by turns."""
    flow: dict[Stop, float] = defaultdict(float, zip(enumerate(lattice.columns), lattice.flow, strict=True))
    for (left, right), probability in lattice.arcs.items():
        for column in range(lattice.columns[left] + 1, lattice.columns[right]):
            flow[left, column] += probability
    taken: dict[int, int] = defaultdict(int)
    lanes = {}
    for node, column in sorted(flow, key=lambda stop: -flow[stop]):
        lanes[node, column] = (taken[column] + 1) // 2 * (1 if taken[column] % 2 else -1)
        taken[column] += 1
    return lanes


def heard_chart(heard: pl.DataFrame) -> Chart:
    """`form` is each `surface` as it is to be shown."""
    base = alt.Chart(heard).encode(
        x=alt.X(
            "tokens:Q",
            axis=alt.Axis(title="Tokens heard", tickCount=5),
            scale=alt.Scale(domain=[0, 1.18 * heard["tokens"][0]]),
        ),
        y=alt.Y(
            "form:N",
            sort=None,
            axis=alt.Axis(title="Surface form", labelLimit=260, labelFontSize=13, ticks=False),
        ),
        tooltip=["form:N", alt.Tooltip("tokens:Q", format=".1f"), alt.Tooltip("share:Q", format=".1%")],
    )
    shares = base.mark_text(align="left", dx=4, color=INK).encode(text=alt.Text("share:Q", format=".0%"))
    return alt.layer(base.mark_bar(color=BLUE), shares).properties(height=max(26 * len(heard), 60))
