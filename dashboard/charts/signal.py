"""A waveform and a spectrogram over the tiers, as in Praat. One vertical scale, in pixels, holds them all."""

import json
import textwrap
from collections.abc import Mapping, Sequence

import altair as alt
import polars as pl

from lenite.align.audio.sound_files import SAMPLE_RATE
from lenite.dashboard.charts.figure import BLUE, GREY, INK, ORANGE, PHONE_FONT, Chart
from lenite.dashboard.sound import Sound, spectrogram, waveform
from lenite.schema.records import Interval, Seconds

SPECTROGRAM, WAVEFORM = 190, 64
TIERS = {"phones": 30, "words": 30, "rules": 44}
_PIXELS_A_LETTER = 8.2
_WIDTH = 760  # about that of the chart on a laptop


def signal_chart(
    sound: Sound | None,
    tiers: Mapping[str, Sequence[Interval]],
    span: tuple[Seconds, Seconds],
    word: tuple[Seconds, Seconds],
) -> Chart:
    start, end = span
    boxes, ticks, bottom = _boxes(tiers, start, end)
    top = SPECTROGRAM + WAVEFORM + 6 if sound else 0
    if sound:
        ticks |= {
            round(SPECTROGRAM * hertz / (SAMPLE_RATE / 2)): f"{hertz // 1000} kHz"
            for hertz in (2000, 4000, 6000, 8000)
        }
        ticks[top - WAVEFORM // 2] = "wave"
    labels = alt.Axis(
        values=list(ticks),
        labelExpr=f"{json.dumps(ticks)}['' + datum.value]",
        title=None,
        grid=False,
        labelOverlap=False,
    )
    x = alt.X(
        "start:Q",
        scale=alt.Scale(domain=span, nice=False, zero=False),
        axis=alt.Axis(title="Time in the recording (seconds)", grid=False, tickCount=8),
    )
    y = alt.Y("bottom:Q", scale=alt.Scale(domain=[bottom, top], nice=False), axis=labels)

    def area(**row: object) -> alt.Chart:
        return alt.Chart(pl.DataFrame([row])).encode(x=x, x2="end:Q", y=y, y2="top:Q")

    layers = []
    if sound:
        picture = area(start=start, end=end, bottom=0, top=SPECTROGRAM, url=spectrogram(sound, start, end))
        middle, reach = top - WAVEFORM / 2, WAVEFORM / 2
        wave = waveform(sound, start, end).select(
            start="time",
            bottom=middle + reach * pl.col("low") - 0.3,
            top=middle + reach * pl.col("high") + 0.3,
        )
        layers += [
            picture.mark_image(aspect=False, aria=False).encode(url="url:N", tooltip=alt.value(None)),
            alt.Chart(wave)
            .mark_area(color=BLUE, opacity=1, aria=False)
            .encode(x=x, y=y, y2="top:Q", tooltip=alt.value(None)),
        ]
    edges = pl.DataFrame({"start": word, "bottom": [bottom] * 2, "top": [top] * 2})
    tooltip = ["label:N", alt.Tooltip("ms:Q", format=".0f", title="milliseconds")]
    tier = alt.Chart(boxes)
    layers += [
        area(start=word[0], end=word[1], bottom=bottom, top=0).mark_rect(color=ORANGE, opacity=0.2),
        tier.mark_rect(fill="transparent", stroke=GREY, strokeWidth=0.7).encode(
            x=x, x2="end:Q", y=y, y2="top:Q", tooltip=tooltip
        ),
        alt.Chart(edges)
        .mark_rule(color=ORANGE, strokeWidth=1.5)
        .encode(x=x, y=y, y2="top:Q", tooltip=alt.value(None)),
        alt.Chart(boxes.with_columns(start=(pl.col("start") + pl.col("end")) / 2, bottom="baseline"))
        .mark_text(color=INK, font=PHONE_FONT, fontSize=alt.expr("datum.size"), lineBreak="\n", lineHeight=13)
        .encode(x=x, y=y, text="shown:N", tooltip=tooltip),
    ]
    return alt.layer(*layers).properties(height=top - bottom)


def _boxes(
    tiers: Mapping[str, Sequence[Interval]], start: Seconds, end: Seconds
) -> tuple[pl.DataFrame, dict[int, str], int]:
    rows, ticks, top = [], {}, 0
    for name, height in TIERS.items():
        if name not in tiers:
            continue
        ticks[top - height // 2] = name
        for first, last, label in tiers[name]:
            left, right = max(first, start), min(last, end)
            if left < right:
                lines, size = _fitted(label, (right - left) / (end - start) * _WIDTH, wrap=name == "rules")
                baseline = top - height / 2 + 6.5 * (len(lines) - 1)
                rows.append(
                    (
                        left,
                        right,
                        top - height,
                        top,
                        baseline,
                        label,
                        "\n".join(lines),
                        size,
                        1000 * (last - first),
                    )
                )
        top -= height
    columns = ["start", "end", "bottom", "top", "baseline", "label", "shown", "size", "ms"]
    return pl.DataFrame(rows, columns, orient="row"), ticks, top


def _fitted(label: str, pixels: float, *, wrap: bool) -> tuple[list[str], int]:
    """The lines and the font size. A label with no room is left to the tooltip."""
    if wrap:
        letters = int(pixels / (_PIXELS_A_LETTER * 0.85))
        lines = (
            textwrap.wrap(
                label, letters, max_lines=3, placeholder=" …", break_on_hyphens=False, break_long_words=False
            )
            if letters > 3
            else []
        )
        return lines or [""], 11
    size = min(14, int(14 * (pixels + 2) / (_PIXELS_A_LETTER * max(len(label), 1))))
    return ([label], size) if size >= 8 else ([""], 8)
