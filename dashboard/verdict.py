"""A token's rival variants, and the buttons that confirm or correct it."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import polars as pl
import streamlit as st

from lenite.analysis.browsing.token_view import TokenView
from lenite.dashboard import phones, study, url_state
from lenite.dashboard.text import say
from lenite.rules import LeniteError
from lenite.schema.stores.corrections import Sample, store_correction, withdraw_corrections

MOST_LISTED = 5
_REFUSAL = "verdict refused"


def show_variants(view: TokenView, rule: str, sample: Sample, following: int | None, *, blind: bool) -> None:
    """A verdict is stored at once, and the page moves on to the token `following`."""
    spoken, variants = view.spoken, view.variants
    st.subheader(
        "What do you hear?",
        anchor=False,
        help="Each variant's probability, given the sound and the rules' rates. "
        "Your verdict replaces it in the next estimate.",
    )
    if variants.is_empty():
        say("This token is not counted, or has no derivations yet, so it has no variants.", "notice")
        return
    proposed = spoken.proposed or variants["surface"][0]
    hidden, editable = blind and not spoken.heard, study.served().estimate is not None
    judge = partial(_store, spoken.token_id, proposed, sample, None if spoken.heard else following)
    listed = _worth_listing(variants, rule, proposed)
    for variant in (listed.sort("surface") if hidden else listed).iter_rows(named=True):
        surface = variant["surface"]
        whose = {spoken.proposed: "the model's", spoken.heard: "your verdict"}.get(surface, "")
        figure = whose if hidden or spoken.heard else f"{variant['probability']:.2f}"
        confirming = surface == proposed and not hidden
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.html(_described(variant, rule, figure, bar=not hidden))
            if editable:
                st.button(
                    "Confirm" if confirming else "This one",
                    key=f"heard {spoken.token_id} {surface}",
                    type="primary" if confirming and not spoken.heard else "secondary",
                    disabled=surface == spoken.heard,
                    on_click=partial(judge, surface),
                    width=88,
                )
    if not editable:
        say("The dashboard is read-only, so tokens cannot be corrected.", "aside")
        return
    if len(others := variants.join(listed, on="surface", how="anti").sort("surface")):
        _offer_others(dict(others.select("surface", "tags").rows()), spoken.token_id, judge)
    if spoken.heard:
        st.button(
            "Withdraw the verdict", icon=":material/undo:", type="tertiary", on_click=partial(judge, None)
        )


def show_refusal() -> None:
    """Why the last verdict was not stored, if it was not."""
    if refusal := st.session_state.pop(_REFUSAL, None):
        say(f"Your verdict was not stored. {refusal}", "notice")


def _store(token_id: int, proposed: str, sample: Sample, following: int | None, heard: str | None) -> None:
    try:
        with study.changing() as db:
            if heard is None:
                withdraw_corrections(db, token_id)
            else:
                store_correction(db, token_id, heard=heard, proposed=proposed, sample=sample)
    except LeniteError as error:
        st.session_state[_REFUSAL] = str(error)
        return
    if following:
        url_state.put(token=str(following))
        st.session_state["play"] = True


def _worth_listing(variants: pl.DataFrame, rule: str, proposed: str) -> pl.DataFrame:
    """The most probable, always with one that applies the rule and one that does not."""
    tags = pl.col("tags").str.split(" ")
    firsts = [
        tags.list.contains(tag) & (tags.list.contains(tag).cum_sum() == 1) for tag in (f"+{rule}", f"-{rule}")
    ]
    needed = pl.any_horizontal(*firsts, pl.col("surface") == proposed, pl.int_range(pl.len()) == 0)
    return variants.filter(needed | ((~needed).cum_sum() <= MOST_LISTED - needed.sum()))


def _described(variant: dict[str, Any], rule: str, figure: str, *, bar: bool) -> str:
    tags = " ".join(
        f"<b>{escape(tag)}</b>" if tag[1:] == rule else escape(tag) for tag in variant["tags"].split()
    )
    share = f'<span class="bar" style="--share: {variant["probability"]:.1%}"></span>' if bar else ""
    return (
        f'<div class="lenite-variant"><span class="phones {phones.alphabet()}">'
        f"{escape(phones.spelled(variant['surface']))}</span>"
        f'<span>{figure}</span><span class="lenite-faint">{tags}</span>{share}</div>'
    )


def _offer_others(tags: dict[str, str], token_id: int, judge: Callable[[str], None]) -> None:
    with st.container(horizontal=True, wrap=False):
        other = st.selectbox(
            "Another variant",
            tags,
            index=None,
            format_func=lambda surface: f"{phones.spelled(surface)}  ({tags[surface]})",
            placeholder=f"{len(tags):,} more",
            label_visibility="collapsed",
            key=f"other {token_id}",
        )
        choose = partial(judge, other) if other else None
        st.button("This one", key=f"heard other {token_id}", disabled=not other, on_click=choose, width=88)
