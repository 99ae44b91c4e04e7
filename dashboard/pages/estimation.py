"""EM's convergence, rates over successive estimates, and what has come in."""

import polars as pl
import streamlit as st

from lenite.analysis.browsing import contents
from lenite.analysis.phrases import counted
from lenite.dashboard import url_state
from lenite.dashboard.charts.figure import COLOURS, show_chart
from lenite.dashboard.charts.history import likelihood_line, rate_lines
from lenite.dashboard.study import ask
from lenite.dashboard.tables import show_table
from lenite.dashboard.text import say

_VIEWS = {
    "em": "Convergence",
    "history": "Successive estimates",
    "files": "Recent files",
    "problems": "Problems",
}
_SOURCES = {
    "exact": "The share of tokens that the rules derive exactly.",
    "partial": "The share that are close to a derived form.",
    "unexplained": "The share that are far from every form, and are not counted.",
}


def show() -> None:
    view = url_state.switch("View", "view", _VIEWS)
    if view == "files":
        _show_files()
    elif view == "problems":
        _show_or_say(
            ask(contents.problems, lasting="file").select("found_at", "kind", "reason", "path", "line"),
            "problems",
            "Nothing was set aside.",
        )
    elif (passes := ask(contents.em_history)).is_empty():
        say("There is no estimate yet, or no rule has a site.", "notice")
    elif view == "em":
        _show_convergence(passes)
    else:
        _show_history(_choose_rules(passes))


def _choose_rules(passes: pl.DataFrame) -> tuple[str, ...]:
    """At first, those that EM moved most."""
    moves = passes.group_by("rule", maintain_order=True).agg(
        move=(pl.col("probability").last() - pl.col("probability").first()).abs()
    )
    first = moves.sort("move", descending=True, maintain_order=True)["rule"].head(5).to_list()
    return url_state.several(
        "Rules", "rules", moves["rule"].to_list(), default=first, max_selections=len(COLOURS)
    )


def _show_convergence(passes: pl.DataFrame) -> None:
    last = passes.row(-1, named=True)
    ending = "converged in" if last["converged"] else "did not converge in"
    say(
        f"EM {ending} {last['iteration']} pass{'es' * (last['iteration'] != 1)}, on {last['evidence']} evidence. "
        "Each pass shares every token among the derivations that explain it, then counts the rules again.",
        "finding" if last["converged"] else "notice",
    )
    rules = _choose_rules(passes)
    left, right = st.columns([3, 2], gap="large")
    with left:
        show_chart(
            rate_lines(passes, rules, "iteration", "Pass of EM"), "convergence", "Probabilities by pass"
        )
    with right:
        show_chart(likelihood_line(passes), "likelihood", "Log likelihood by pass")


def _show_history(rules: tuple[str, ...]) -> None:
    history = ask(contents.rate_history)
    say(
        f"{counted(history['estimate'].n_unique(), 'estimate')} under these rules. "
        "Each run or ingest that brings something new adds one.",
        "aside",
    )
    show_chart(
        rate_lines(history, rules, "estimate", "Estimate, from the first"),
        "history",
        "Probabilities by estimate",
    )
    show_table(
        history.filter(pl.col("rule").is_in(rules)).reverse(),
        "history",
        meanings={"tokens": "The spoken words that it counted."},
    )


def _show_files() -> None:
    if len(sources := ask(contents.alignment_sources)):
        st.subheader("Alignments made elsewhere", anchor=False)
        show_table(sources, "sources", meanings=_SOURCES)
    st.subheader("The latest recordings", anchor=False, help="Times are in UTC.")
    _show_or_say(ask(contents.recent_files, lasting="file"), "recordings", "The study has no recordings yet.")


def _show_or_say(frame: pl.DataFrame, name: str, otherwise: str) -> None:
    if frame.is_empty():
        say(otherwise)
    else:
        show_table(frame, name)


if __name__ == "__main__":
    show()
