"""A token's sound and tiers, with the listener's verdict on it."""

from html import escape

import polars as pl
import streamlit as st

from lenite.analysis.browsing import sites
from lenite.analysis.browsing.agreement import listener_agreement
from lenite.analysis.browsing.token_view import Spoken, TokenView, token_view
from lenite.dashboard import controls, phones, url_state
from lenite.dashboard.charts.figure import show_chart
from lenite.dashboard.charts.signal import signal_chart
from lenite.dashboard.sound import Sound, load_sound, wav_file
from lenite.dashboard.study import ask
from lenite.dashboard.tables import show_table
from lenite.dashboard.text import counted, explained, say
from lenite.dashboard.verdict import show_refusal, show_variants
from lenite.schema.errors import InputError
from lenite.schema.records import Seconds
from lenite.schema.stores.corrections import Sample

MARGIN: Seconds = 0.35
"""How much is shown and played on each side of the word."""
_ORDERS: dict[Sample, str] = {"uncertain": "Least certain", "random": "Random sample", "chosen": "In order"}
_AGREEMENT = {
    "sites": "Sites of the rule in the randomly drawn tokens that have been judged.",
    "agreement": "The share of them at which the listener and the model made the same choice.",
    "model": "The share at which the model's variant applied the rule.",
    "listener": "The share at which the listener's did.",
}


def show() -> None:
    show_refusal()
    selection, order, blind = _choose_tokens()
    queue = sites.listening_order(ask(sites.selected_sites, selection, lasting="speech"), order)
    judged = ask(sites.judgements)
    waiting = sites.still_to_hear(queue, judged, order)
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
    _show_agreement(judged)


def _choose_tokens() -> tuple[sites.Selection, Sample, bool]:
    choosing, filtering, ordering, hiding = st.columns([5, 6, 7, 2.4])
    with choosing:
        rule = controls.choose_rule(clears=["token"])["rule"]
    with filtering:
        where = controls.choose_conditions(clears=["token", "by", "group"])
    with ordering:
        order = url_state.switch(
            "Order",
            "order",
            dict(_ORDERS.items()),
            clears=["token"],
            label_visibility="visible",
            help="Unclear tokens change the estimate most. Only a random sample shows how often the model is right.",
        )
    with hiding:
        st.space(18)
        blind = url_state.flag("Blind", "blind", help="Hides the model's answer until you have given yours.")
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
    return sites.Selection(rule, where, by, groups), next(known for known in _ORDERS if known == order), blind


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
        say("This alignment came without audio. Name its folder with `lenite ingest --audio`.", "notice")
        return None
    try:
        return load_sound(spoken.audio, start, end, spoken.channel)
    except InputError as error:
        say(
            f"There is no sound to play. {error} If the corpus has moved, run lenite on its new folder.",
            "notice",
        )
        return None


def _show_agreement(judged: pl.DataFrame) -> None:
    st.subheader("Listener and model", anchor=False)
    corrected, drawn = judged["corrected"].sum(), len(judged.filter(sample="random"))
    say(
        f"{counted(len(judged), 'token')} judged: {len(judged) - corrected:,} confirmed, "
        f"{corrected:,} corrected, {drawn:,} drawn at random."
    )
    with explained():
        if len(agreement := ask(listener_agreement)):
            show_table(agreement, "agreement", meanings=_AGREEMENT)
        else:
            say(
                "Judge a random sample, in the order given, to see how often you agree with the model on each rule.",
                "aside",
            )


if __name__ == "__main__":
    show()
