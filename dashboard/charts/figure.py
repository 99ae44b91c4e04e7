"""What all charts share: their colours, and their way to the page and to an SVG file."""

import threading
from collections.abc import Sequence
from typing import Any

import altair as alt
import streamlit as st
import vl_convert
from altair.utils.schemapi import disable_debug_mode

Chart = alt.Chart | alt.LayerChart | alt.FacetChart

# Okabe and Ito's palette for colour-blind readers, less the yellow and black that vanish on one theme or the other.
COLOURS = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#8C8C8C"]
SHAPES = ["circle", "diamond", "square", "triangle-up", "cross", "triangle-down"]
BLUE, ORANGE, GREY = "#2F8FCB", "#E69F00", "#8C8C8C"
INK = "currentColor"
"""The page's text colour, and black in a file."""

PHONE_FONT = "Charis SIL, Lucida Grande, Segoe UI, DejaVu Sans, sans-serif"
"""Fonts in which a flap does not look like an r."""

RATE = "Probability that the rule applies"
PICK = "pick"
_CONVERTING = threading.Lock()  # Altair's row limit is global, and each visitor has a thread.

disable_debug_mode()  # Checking each part of a chart against the schema takes longer than the rest of a page.


def by_group(labels: Sequence[str], title: str | None, *, legend: bool = True) -> dict[str, Any]:
    """Colour and shape for the field `group`."""
    columns = max(48 // (max(map(len, labels), default=0) + 4), 2)
    key: alt.Legend | None = alt.Legend(
        title=title,
        orient="top",
        titleOrient="left",
        labelLimit=160,
        columns=columns,
        symbolOpacity=1,
        offset=6,
    )
    key = key if legend else None
    return {
        "color": alt.Color("group:N", scale=alt.Scale(domain=labels, range=COLOURS), legend=key),
        "shape": alt.Shape("group:N", scale=alt.Scale(domain=labels, range=SHAPES), legend=key),
    }


def pickable(chart: alt.Chart) -> alt.Chart:
    """A click on a mark gives its field `row`."""
    return chart.add_params(alt.selection_point(name=PICK, fields=["row"], toggle=False))


def show_chart(chart: Chart, name: str, description: str, *, width: int = 560) -> int | None:
    """Returns the `row` of a mark that was clicked. `width` is that of the file."""
    with _CONVERTING, alt.data_transformers.enable("default", max_rows=None):
        spec = chart.to_dict(validate=False)
    spec.pop("config", None)
    picking = any(parameter["name"] == PICK for parameter in spec.get("params", ()))
    fitted = spec | {
        "autosize": {"type": "fit-x", "contains": "padding"},
        "datasets": dict(spec["datasets"]),
        "padding": {"top": 8, "right": 8, "left": 2, "bottom": 5},
    }
    event: Any = st.vega_lite_chart(
        spec=fitted,
        width="stretch",
        key=f"chart {name}",
        on_select="rerun" if picking else "ignore",
        alt=description,
    )
    with st.container(horizontal=True, horizontal_alignment="right"):
        st.download_button(
            "SVG",
            lambda: as_svg(spec | {"width": width}),
            f"{name}.svg",
            "image/svg+xml",
            key=f"svg {name}",
            on_click="ignore",
            type="tertiary",
            icon=":material/download:",
        )
    picked = event["selection"].get(PICK) if picking else None
    return picked[0].get("row") if picked else None


def as_svg(spec: dict[str, Any]) -> str:
    """Black on white, for a paper."""
    text = {"labelFontSize": 12, "titleFontSize": 12, "titleFontWeight": "normal"}
    config = {"axis": text | {"gridColor": "#e8e8e8"}, "legend": text, "view": {"stroke": None}}
    return vl_convert.vegalite_to_svg(spec | {"config": config}, allowed_base_urls=[])
