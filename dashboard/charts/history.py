"""How estimates moved: within one run of EM, and from one run to the next."""

from collections.abc import Sequence

import altair as alt
import polars as pl

from lenite.dashboard.charts.figure import BLUE, Chart, by_group

HEIGHT = 280


def _steps(frame: pl.DataFrame, field: str, title: str) -> alt.X:
    steps = frame[field].unique().sort()
    ticks = steps.gather_every(len(steps) // 12 + 1).to_list()
    return alt.X(
        f"{field}:Q",
        scale=alt.Scale(zero=False, nice=False, padding=14),
        axis=alt.Axis(title=title, values=ticks, format="d"),
    )


def rate_lines(history: pl.DataFrame, rules: Sequence[str], step: str, title: str) -> Chart:
    """With a band where there are intervals."""
    figures = [name for name in ("probability", "low", "high", "tokens") if name in history.columns]
    looks = by_group(rules, "Rule")
    frame = history.filter(pl.col("rule").is_in(rules)).select(step, *figures, group="rule")
    base = alt.Chart(frame).encode(x=_steps(history, step, title), color=looks["color"])
    y = alt.Y("probability:Q", scale=alt.Scale(domain=[0, 1]), title="Probability")
    tooltip = [
        alt.Tooltip("group:N", title="rule"),
        *(alt.Tooltip(f"{name}:Q", format=",.3~f") for name in figures),
    ]
    points = base.mark_point(filled=True, opacity=1, size=40).encode(
        y=y, shape=looks["shape"], tooltip=tooltip
    )
    layers = [base.mark_line().encode(y=y), points]
    if "low" in figures:
        layers.insert(
            0, base.mark_rule(opacity=0.5).encode(y=alt.Y("low:Q", title="Probability"), y2="high:Q")
        )
    return alt.layer(*layers).properties(height=HEIGHT)


def likelihood_line(history: pl.DataFrame) -> Chart:
    passes = history.select("iteration", "log_likelihood").unique(maintain_order=True)
    return (
        alt.Chart(passes)
        .mark_line(color=BLUE, point=alt.OverlayMarkDef(color=BLUE))
        .encode(
            x=_steps(passes, "iteration", "Pass of EM"),
            y=alt.Y(
                "log_likelihood:Q",
                scale=alt.Scale(zero=False),
                axis=alt.Axis(title="Log likelihood", tickCount=5),
            ),
            tooltip=["iteration:Q", alt.Tooltip("log_likelihood:Q", format=",.2f", title="log likelihood")],
        )
        .properties(height=HEIGHT + 26)
    )
