"""A decision tree, from its root at the top."""

import textwrap

import altair as alt
import polars as pl

from lenite.dashboard.charts.figure import BLUE, GREY, INK, Chart

LEVEL = 118  # pixels
_LETTERS_ACROSS = 150


def tree_chart(nodes: pl.DataFrame) -> Chart:
    """The children of node n are 2n and 2n + 1, and parents come first."""
    leaves = [node for node in nodes["node"] if 2 * node not in nodes["node"]]
    place = {node: (index + 0.5) / len(leaves) for index, node in enumerate(leaves)}
    for node in sorted(set(nodes["node"]) - set(leaves), reverse=True):
        place[node] = (place[2 * node] + place[2 * node + 1]) / 2
    letters, reach = min(_LETTERS_ACROSS // len(leaves), 50), min(0.4 / len(leaves), 0.06)
    placed = nodes.select(
        *("context", "rate", "sites", "examples"),
        x=pl.col("node").replace_strict(place, return_dtype=pl.Float64),
        parent_x=pl.col("parent").replace_strict(place, default=None, return_dtype=pl.Float64),
        y=LEVEL * pl.col("depth"),
        label=pl.Series(
            "\n".join(textwrap.wrap(text, letters, max_lines=2, placeholder="…")) for text in nodes["context"]
        ),
        figures=pl.Series(
            f"{rate:.2f} of {sites:,} sites" for rate, sites in nodes.select("rate", "sites").rows()
        ),
    )
    height = max(placed["y"]) + 70
    title = "Each bar is the rule's probability in that context, from 0 to 1"
    x = alt.X(
        "x:Q",
        scale=alt.Scale(domain=[0, 1]),
        axis=alt.Axis(title=title, labels=False, ticks=False, grid=False, domain=False),
    )
    y = alt.Y("y:Q", scale=alt.Scale(domain=[height - 10, -10], nice=False), axis=None)

    def layer(**moved: pl.Expr) -> alt.Chart:
        tooltip = ["context:N", "rate:Q", "sites:Q", "examples:N"]
        return alt.Chart(placed.with_columns(**moved).drop_nulls("x")).encode(x=x, y=y, tooltip=tooltip)

    top, left = pl.col("y"), pl.col("x") - reach
    lower = pl.when(pl.col("label").str.contains("\n")).then(0).otherwise(14)
    return alt.layer(
        layer(x=pl.col("parent_x"), x2=pl.col("x"), y=top - LEVEL + 58, y2=top - 10 + lower)
        .mark_rule(color=GREY)
        .encode(x2="x2:Q", y2="y2:Q"),
        layer(y=top + lower)
        .mark_text(color=INK, fontSize=13, fontWeight=600, lineBreak="\n", lineHeight=14)
        .encode(text="label:N"),
        layer(x=left, x2=left + 2 * reach, y=top + 30)
        .mark_rule(color=GREY, opacity=0.25, strokeWidth=8)
        .encode(x2="x2:Q"),
        layer(x=left, x2=left + 2 * reach * pl.col("rate"), y=top + 30)
        .mark_rule(color=BLUE, strokeWidth=8)
        .encode(x2="x2:Q"),
        layer(y=top + 46).mark_text(color=INK, fontSize=12).encode(text="figures:N"),
    ).properties(height=height)
