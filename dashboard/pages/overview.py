"""The corpus, what was set aside, and every rule's probability."""

from html import escape
from typing import Any

import polars as pl
import streamlit as st

from lenite.analysis.browsing import contents
from lenite.dashboard import controls, phones, url_state
from lenite.dashboard.charts.figure import show_chart
from lenite.dashboard.charts.rates import interval_chart, labelled
from lenite.dashboard.study import ask, served
from lenite.dashboard.tables import offer_csv, show_table
from lenite.dashboard.text import NOTATION, TERMS, counted, interval, say

_PAPER = "Tajchman, Jurafsky and Fosler (1995), Table 6, on read Wall Street Journal speech."


def show() -> None:
    totals, kinds = ask(contents.totals), ask(contents.problem_kinds, lasting="file")
    _show_totals(totals, kinds)
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        view = url_state.switch(
            "View",
            "view",
            {"rules": "Rules", "figure": "Figure", "speakers": "Speakers", "aside": "Set aside"},
        )
        estimate = (
            totals["estimated_at"]
            and f" · {totals['evidence']} evidence, estimated {totals['estimated_at']:%F %H:%M} UTC"
        )
        say(
            f"{served().access.path.name} · corpus {totals['corpora']} · rule set {totals['rules']}{estimate or ''}",
            "aside",
        )
    if view == "speakers":
        show_table(ask(contents.speakers), "speakers")
    elif view == "aside":
        _show_problems(kinds, totals["uncounted"])
    elif view == "figure":
        _show_figure(controls.rules())
    else:
        _show_rules(controls.rules())


def _show_totals(totals: dict[str, Any], kinds: pl.DataFrame) -> None:
    hours = totals["hours"]
    figures = [
        ("Speakers", f"{totals['speakers']:,}", None),
        ("Recordings", f"{totals['recordings']:,}", None),
        ("Speech", f"{hours:,.1f} h" if hours >= 1 else f"{60 * hours:.0f} min", None),
        ("Tokens", f"{totals['tokens']:,}", "Spoken words."),
        (
            "Set aside",
            f"{kinds['problems'].sum():,}",
            "Files, lines and unknown words that could not be used.",
        ),
        ("Judged by ear", f"{totals['judged']:,}", "Tokens that a listener has confirmed or corrected."),
    ]
    for column, (label, value, meaning) in zip(st.columns(len(figures)), figures, strict=True):
        column.metric(label, value, help=meaning, border=True)


def _show_rules(rules: pl.DataFrame) -> None:
    paper = bool(rules["published"].count())
    headings = [
        "<th>Rule</th><th>Notation</th>",
        *(
            f'<th class="{kind}" title="{escape(meaning)}">{label}</th>'
            for label, meaning, kind in [
                ("Probability", TERMS["probability"], "number"),
                (
                    "From 0 to 1",
                    "The dot is the probability, the bar its interval, the diamond the 1995 value.",
                    "",
                ),
                ("95% interval", TERMS["interval"], "number"),
                *([("1995", _PAPER, "number")] if paper else []),
                ("Sites", TERMS["sites"], "number"),
                ("Note", TERMS["note"], ""),
            ]
        ),
        "<th></th>",
    ]
    body = "".join(_row(rule, paper) for rule in rules.iter_rows(named=True))
    st.html(f'<table class="lenite-rules"><tr>{"".join(headings)}</tr>{body}</table>')
    with st.container(horizontal=True):
        starred = " * The paper's rule of this name is defined a little differently."
        differs = rules.filter(pl.col("published").is_not_null(), ~pl.col("as_published")).height
        say(f"{NOTATION} 1995: {_PAPER}{starred if differs else ''}" if paper else NOTATION, "aside")
        offer_csv(rules, "rules")


def _row(rule: dict[str, Any], paper: bool) -> str:
    name, probability, published = rule["rule"], rule["probability"], rule["published"]
    marks = "".join(
        f'<i class="{kind}" style="left: {value:.1%}"></i>'
        for kind, value in (("paper", published), ("point", probability))
        if value is not None
    )
    if rule["low"] is not None:
        marks = f'<i class="range" style="left: {rule["low"]:.1%}; width: {rule["high"] - rule["low"]:.1%}"></i>{marks}'
    then = "" if published is None else f"{'' if rule['as_published'] else '* '}{published:.2f}"
    to_listen, to_rule = (escape(url_state.href(page, rule=name)) for page in ("listen", "rule"))
    listen = f'<a class="listen" href="{to_listen}" aria-label="Listen to {escape(name)}">Listen</a>'
    cells = [
        f'<td class="name"><a href="{to_rule}"><b>{escape(name)}</b> {escape(rule["title"])}</a></td>',
        f'<td class="lenite-notation">{escape(phones.notation(rule["notation"]))}</td>',
        f'<td class="number"><b>{"" if probability is None else f"{probability:.2f}"}</b></td>',
        f'<td><div class="lenite-scale">{marks}</div></td>',
        f'<td class="number">{interval(rule["low"], rule["high"])}</td>',
        f'<td class="number">{then}</td>' if paper else "",
        f'<td class="number">{rule["sites"] or 0:,}</td>',
        f'<td class="lenite-faint note">{escape(rule["note"] or "")}</td>',
        f"<td>{listen if rule['sites'] else ''}</td>",
    ]
    return f"<tr>{''.join(cells)}</tr>"


def _show_figure(rules: pl.DataFrame) -> None:
    rules = rules.drop_nulls("probability").with_columns(name=pl.concat_str("rule", "title", separator=" "))
    if rules.is_empty():
        say("No rule has a probability yet.", "notice")
        return
    chart = interval_chart(
        labelled(rules, ["name"], published=pl.col("published"), as_published=pl.col("as_published")), "Rule"
    )
    if (row := show_chart(chart, "rules", "Each rule's probability with its 95% interval")) is not None:
        url_state.go("listen", rule=rules["rule"][row])


def _show_problems(kinds: pl.DataFrame, uncounted: Any) -> None:
    if uncounted:
        say(
            f"{counted(uncounted, 'token')} not counted: unknown speech, words that fit the sound too badly, "
            "or speakers who are left out."
        )
    if kinds.is_empty():
        say("No file, line or word was set aside.")
    else:
        say("Set aside: " + ", ".join(f"{kind} ({count:,})" for kind, count in kinds.rows()) + ".")
        show_table(
            ask(contents.problems, lasting="file").select("kind", "reason", "path", "line"), "problems"
        )


if __name__ == "__main__":
    show()
