"""The audit, or else a token's sound and tiers with the listener's verdict on it."""

from html import escape

import polars as pl
import streamlit as st

from lenite.analysis.browsing import sites
from lenite.analysis.browsing.token_view import Spoken, TokenView, token_view
from lenite.analysis.phrases import counted
from lenite.dashboard import controls, phones, url_state
from lenite.dashboard.audit import panel
from lenite.dashboard.audit.deck import save_answers
from lenite.dashboard.charts.figure import show_chart
from lenite.dashboard.charts.signal import signal_chart
from lenite.dashboard.sound import MARGIN, NO_AUDIO, Sound, load_sound, wav_file
from lenite.dashboard.study import ask, look_again
from lenite.dashboard.text import say
from lenite.dashboard.verdict import show_refusal, show_variants
from lenite.schema.errors import InputError
from lenite.schema.records import Seconds
from lenite.schema.stores.corrections import Sample

AUDIT = "random"
_ORDERS = {AUDIT: "Audit", "uncertain": "Least certain", "chosen": "In order"}


def show() -> None:
    if save_answers():  # those that were on their way when something else was pressed
        look_again()
    named = {"token", "by", "where"} & set(st.query_params)  # by a link to the tokens behind a rate
    url_state.put(order=url_state.chosen("order", list(_ORDERS), "uncertain" if named else AUDIT))
    choosing, filtering, ordering, last = st.columns([5, 6, 6.4, 3])
    with filtering:
        where = controls.choose_conditions(clears=["token", "by", "group"])
    with ordering:
        order = url_state.switch(
            "Order",
            "order",
            _ORDERS,
            clears=["token"],
            label_visibility="visible",
            help="An audit codes a random sample, blind, and corrects the model's bias. "
            "In the other orders a verdict settles only its own token.",
        )
    if order == AUDIT:
        with choosing:
            target = panel.choose_target()
        with last:
            listener = panel.choose_listener()
        panel.show_audit(target, where, listener)
        return
    with choosing:
        rule = controls.choose_rule(clears=["token"])["rule"]
    with last:
        st.space(18)
        blind = url_state.flag("Blind", "blind", help="Hides the model's answer until you have given yours.")
    selection = sites.Selection(rule, where, *_chosen_groups())
    _browse(selection, "uncertain" if order == "uncertain" else "chosen", blind)


def _browse(selection: sites.Selection, order: Sample, blind: bool) -> None:
    show_refusal()
    queue = sites.listening_order(ask(sites.selected_sites, selection, lasting="speech"), order)
    judged = ask(sites.judgements)
    waiting = queue.filter(~queue.is_in(judged["token_id"].implode()))
    token_id = _named_token() or (waiting[0] if len(waiting) else None)
    view = ask(token_view, token_id) if token_id else None
    if view:
        url_state.put(token=str(token_id))
        place = queue.index_of(token_id)
        later = waiting if place is None else waiting.filter(waiting.is_in(queue[place + 1 :].implode()))
        _show_heading(view.spoken, queue, place)
        sample: Sample = "chosen" if place is None else order
        left, right = st.columns([7, 3], gap="medium")
        with left:
            _show_signal(view, blind and not view.spoken.heard)
        with right:
            show_variants(view, selection.rule, sample, next(iter(later), None), blind=blind)
    elif token_id:
        say("That token is no longer in the study: its recording may have been aligned again.", "notice")
        st.button("Go to the first token", on_click=lambda: url_state.put(token=()))
    else:
        say(
            "Every one of these tokens has been judged."
            if len(queue)
            else f"{selection.rule} has no site in this speech.",
            "notice",
        )
    corrected = judged["corrected"].sum()
    say(
        f"{counted(len(judged), 'token')} judged: {len(judged) - corrected:,} confirmed, {corrected:,} corrected.",
        "aside",
    )


def _chosen_groups() -> tuple[tuple[str, ...], tuple[str | None, ...]]:
    by, groups = url_state.selected_groups()
    if by:
        with st.container(horizontal=True, vertical_alignment="center"):
            named = ", ".join(
                f"{name} = {group or '(unknown)'}" for name, group in zip(by, groups, strict=True)
            )
            st.text(f"Within {named}")
            st.button(
                "Widen",
                icon=":material/close:",
                type="tertiary",
                on_click=lambda: url_state.put(by=(), group=(), token=()),
            )
    return by, groups


def _named_token() -> int | None:
    typed = st.query_params.get("token", "")
    return int(typed) if typed.isdecimal() and len(typed) < 18 else None


def _show_heading(spoken: Spoken, queue: pl.Series, place: int | None) -> None:
    tempo = f" · {spoken.tempo:.1f} syllables per second" if spoken.tempo else ""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.html(
            f'<p class="lenite-heading">{escape(spoken.word)} &nbsp;<span class="lenite-faint">'
            f"speaker {escape(spoken.speaker)} · {escape(spoken.recording)}{tempo}</span></p>"
        )
        st.text(
            f"{place + 1:,} of {len(queue):,}" if place is not None else f"Not among these {len(queue):,}"
        )
        before = queue[place - 1] if place else None
        following = 0 if place is None else place + 1
        after = queue[following] if following < len(queue) else None
        for label, icon, token in (("Previous", "chevron_left", before), ("Next", "chevron_right", after)):
            st.button(
                label,
                icon=f":material/{icon}:",
                disabled=token is None,
                on_click=url_state.put,
                kwargs={"token": str(token)},
            )


def _show_signal(view: TokenView, blind: bool) -> None:
    spoken = view.spoken
    span = (max(spoken.start - MARGIN, 0), spoken.end + MARGIN)
    sound = _sound(spoken, min(span[0], spoken.utterance_start), max(span[1], spoken.utterance_end))
    if sound:
        span = (span[0], max(min(span[1], sound.end), spoken.end))
        stretches = {
            "Word": (spoken.start, spoken.end),
            "In context": span,
            "Utterance": (spoken.utterance_start, spoken.utterance_end),
        }
        for column, (label, stretch) in zip(st.columns(3), stretches.items(), strict=True):
            with column.container(gap="xxsmall"):
                say(label, "aside")
                playing = label == "In context" and st.session_state.pop("play", False)
                st.audio(wav_file(sound.between(*stretch)), autoplay=playing, alt=label)
    tiers = {"words": view.tiers["words"]}
    if not blind:
        tiers |= view.tiers | {
            "phones": [i._replace(label=phones.spelled(i.label)) for i in view.tiers["phones"]]
        }
    word = min(view.tiers["words"], key=lambda i: abs(i.start - spoken.start) + abs(i.end - spoken.end))
    chart = signal_chart(sound, tiers, span, (word.start, word.end))
    show_chart(
        chart,
        f"token {spoken.token_id}",
        "Waveform and spectrogram over the phones, words and rules",
        width=760,
    )
    words = (
        f"<mark>{escape(word)}</mark>" if token_id == spoken.token_id else escape(word)
        for token_id, word in view.neighbours.select("token_id", "word").rows()
    )
    st.html(f'<p class="lenite-utterance">{" ".join(words)}</p>')


def _sound(spoken: Spoken, start: Seconds, end: Seconds) -> Sound | None:
    if spoken.audio is None:
        say(NO_AUDIO, "notice")
        return None
    try:
        return load_sound(spoken.audio, start, end, spoken.channel)
    except InputError as error:
        say(
            f"There is no sound to play. {error} If the corpus has moved, run lenite on its new folder.",
            "notice",
        )
        return None


if __name__ == "__main__":
    show()
