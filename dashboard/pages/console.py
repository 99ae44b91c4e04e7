"""A console that can only read the study, beside the reference of its views."""

from html import escape

import streamlit as st

from lenite.analysis.browsing import contents
from lenite.analysis.browsing.console import MOST_CHARACTERS, Limits, answer
from lenite.analysis.phrases import counted
from lenite.dashboard import url_state
from lenite.dashboard.study import ask, remembered, served
from lenite.dashboard.tables import offer_csv, sized
from lenite.dashboard.text import say
from lenite.schema.errors import StudyError, StudyLockedError
from lenite.schema.statements import sql_text

EXAMPLES = {
    title: query.strip()
    for example in sql_text("lenite.dashboard", "examples").split("-- ")[1:]
    for title, query in [example.split("\n", 1)]
}


def show() -> None:
    left, right = st.columns([3, 2], gap="large")
    with right:
        _show_reference()
    with left:
        text = st.query_params.get("query", next(iter(EXAMPLES.values())))[:MOST_CHARACTERS]
        st.text_area("Query", height=150, **url_state.bound("query", text))
        with st.container(horizontal=True):
            st.button(
                "Run", type="primary", icon=":material/play_arrow:"
            )  # Leaving the box is what sends it.
            st.selectbox(
                "Examples",
                EXAMPLES,
                index=None,
                placeholder="Start from an example",
                label_visibility="collapsed",
                key="example",
                on_change=_take_example,
            )
        if text.strip():
            _show_answer(text)


def _take_example() -> None:
    if example := st.session_state["example"]:
        url_state.put(query=EXAMPLES[example])
        st.session_state["example"] = None


def _show_answer(text: str) -> None:
    try:
        rows, truncated = remembered(lambda: answer(served().access, text), "console", text, lasting="file")
    except StudyLockedError:
        raise
    except StudyError as error:
        say("The query was not answered.", "notice")
        st.code(str(error), language=None, wrap_lines=True)
        return
    st.dataframe(rows, **sized(rows))
    with st.container(horizontal=True):
        limit = f"Only the first {Limits().rows:,} rows. The command lenite sql gives them all."
        say(limit if truncated else f"{counted(len(rows), 'row')}.", "notice" if truncated else "aside")
        offer_csv(rows, "query")


def _show_reference() -> None:
    reference = ask(contents.view_reference)
    view = url_state.select(
        "The columns of the view",
        "view",
        reference["view"].unique(maintain_order=True).to_list(),
        default="rule_rates",
    )
    columns = reference.filter(view=view)
    say(columns["summary"][0] or "", "aside")
    rows = (
        f'<tr><td class="lenite-notation">{escape(name)}</td>'
        f'<td class="lenite-faint">{escape(meaning.replace("`", ""))}</td></tr>'
        for name, meaning in columns.select("column", "meaning").rows()
    )
    st.html(f'<table class="lenite-rules">{"".join(rows)}</table>')


if __name__ == "__main__":
    show()
