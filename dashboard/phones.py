"""Phones in the alphabet that the reader chose."""

import re

import polars as pl
import streamlit as st

from lenite.dashboard import url_state
from lenite.rules.ipa import IPA, to_ipa

ALPHABETS = {"arpabet": "ARPAbet", "ipa": "IPA"}
_LABEL = re.compile(r"(?<![\w+-])[a-z]+(?=[012]*(?![\w'’]))")


def choose_alphabet() -> None:
    """The choice follows the reader from page to page."""
    if url_state.chosen("phones", list(ALPHABETS), st.session_state.get("alphabet")) == "ipa":
        url_state.put(phones="ipa")
    st.session_state["alphabet"] = url_state.switch("Phones", "phones", ALPHABETS)


def alphabet() -> str:
    return st.session_state["alphabet"]


def spelled(phones: str) -> str:
    return to_ipa(phones) if alphabet() == "ipa" else phones


def spelled_columns(frame: pl.DataFrame, *columns: str) -> pl.DataFrame:
    if alphabet() != "ipa":
        return frame
    return frame.with_columns(
        frame[name].replace({phones: to_ipa(phones) for phones in frame[name].drop_nulls().unique()})
        for name in columns
    )


def notation(rule: str, separator: str = "\n") -> str:
    """A rule as a textbook sets it. The words that it is limited to are not phones."""
    lines = []
    for line in rule.split("; "):
        pattern, *limit = re.split(r"( (?:only|except) )", line, maxsplit=1)
        if alphabet() == "ipa" and "=" not in pattern:
            pattern = _LABEL.sub(lambda label: IPA.get(label[0], label[0]), pattern)
        lines.append("".join([pattern.replace("->", "→"), *limit]))
    return separator.join(lines)
