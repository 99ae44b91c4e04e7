"""Our rates against the transcribers', as in Figure 7 of Tajchman, Jurafsky and Fosler (1995)."""

import altair as alt
import polars as pl
import vl_convert

from lenite.analysis.evaluation.scores import LEAST_RULES_TO_CORRELATE, LEAST_SITES_TO_SUMMARIZE

_INK, _FAINT = "#1f5f8b", "#b5bcc4"


def rates_chart(rules: pl.DataFrame) -> alt.LayerChart:
    """`rules` is `Evaluation.rules`. Each rule with enough sites is a point, with its two 95% intervals."""
    shown = rules.filter(pl.col("sites") >= LEAST_SITES_TO_SUMMARIZE)
    unit = alt.Scale(domain=[0, 1])
    x = alt.X("gold_rate:Q", scale=unit, title="Rate in the transcriptions")
    y = alt.Y("rate:Q", scale=unit, title="Rate in the study")
    points = alt.Chart(alt.InlineData(values=shown.to_dicts()))
    bars = points.mark_rule(color=_FAINT)
    diagonal = alt.Chart(alt.InlineData(values=[{"gold_rate": end, "rate": end} for end in (0, 1)]))
    layers = [
        diagonal.mark_line(color=_FAINT, strokeDash=[4, 4], strokeWidth=1).encode(x, y),
        bars.encode(alt.X("gold_rate_low:Q", title=x["title"]), y, alt.X2("gold_rate_high:Q")),
        bars.encode(x, alt.Y("rate_low:Q", title=y["title"]), alt.Y2("rate_high:Q")),
        points.mark_circle(color=_INK, size=55, opacity=1).encode(
            x, y, tooltip=["rule:N", "sites:Q", "kappa:Q"]
        ),
        points.mark_text(align="left", dx=5, dy=-7, fontSize=10).encode(x, y, text="rule:N"),
    ]
    title = f"{len(shown)} rules with {LEAST_SITES_TO_SUMMARIZE} sites or more"
    if len(shown) >= LEAST_RULES_TO_CORRELATE:
        r = shown.select(pl.corr("rate", "gold_rate").fill_nan(None)).item()
        title += "" if r is None else f", r = {r:.2f}"
    return alt.LayerChart(layer=layers, width=420, height=420, title=title)


def as_svg(chart: alt.LayerChart) -> str:
    return str(vl_convert.vegalite_to_svg(chart.to_dict(), allowed_base_urls=[]))
