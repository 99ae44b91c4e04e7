"""Kaldi's CTM files: phones, with their words from a second CTM or from the data folder's `text`."""

from collections import defaultdict

from lenite.ingest.alignments.records import Labelled, Parts, Track
from lenite.ingest.tiers.records import Content, cut_short, tier_of
from lenite.schema.errors import InputError
from lenite.schema.records import Seconds

_Intervals = list[tuple[Seconds, Seconds, str]]
_Channels = dict[tuple[str, str], _Intervals]  # by utterance and channel


def read_ctm(parts: Parts) -> list[Labelled]:
    """`phones.txt`, `words.txt` and `utt2spk` are used where they lie beside the CTM."""
    main = parts["phones"]
    phones = _intervals(main, _table(parts.get("phones.txt"), by_number=True))
    if all(label.isdecimal() for rows in phones.values() for _, _, label in rows):
        raise InputError(main.path, "has numbers for phones. Put the model's phones.txt beside it.")
    if "words" in parts:
        words = _intervals(parts["words"], _table(parts.get("words.txt"), by_number=True))
        if _count(words) > _count(phones) and not _positioned(phones):  # their names did not tell
            words, phones = phones, words
    elif "text" in parts and _positioned(phones):
        text = _table(parts["text"])
        words = {key: _words_by_position(rows, key[0], text, main.path) for key, rows in phones.items()}
    else:
        reason = (
            "does not have both words and phones. Keep phones.ctm beside words.ctm, "
            "or phones with position suffixes (_B, _I, _E, _S) beside Kaldi's file `text`."
        )
        raise InputError(main.path, reason, kind="tiers")
    speakers = _table(parts.get("utt2spk"))
    word_channels, channels = _by_utterance(words), _by_utterance(phones)
    if not word_channels.keys() & channels.keys():
        raise InputError(
            main.path, "shares no utterance with its file of words. Make both from one alignment."
        )
    recordings = []
    for name, heard in channels.items():
        said = word_channels.get(name, {})
        if len(heard) == len(said) == 1:  # one tool calls it channel 1, another A
            said = dict(zip(heard, said.values(), strict=True))
        tracks = [
            Track(
                f"channel {channel}" if len(heard) > 1 else speakers.get(name, ""),
                tier_of("", said.get(channel, [])),
                tier_of("", rows),
            )
            for channel, rows in heard.items()
        ]
        recordings.append(Labelled(tracks, name, listed=len(heard) == 1 and name in speakers))
    return recordings


def _table(content: Content | None, *, by_number: bool = False) -> dict[str, str]:
    pairs = ((fields[0], " ".join(fields[1:])) for _, fields in (content.fields() if content else ()))
    return {rest: first for first, rest in pairs} if by_number else dict(pairs)


def _intervals(content: Content, symbols: dict[str, str]) -> _Channels:
    found: _Channels = defaultdict(list)
    for number, fields in content.fields():
        if fields[0].startswith(";;"):
            continue
        try:
            name, channel, start, length, label = fields[:5]
            found[name, channel].append((float(start), round(float(start) + float(length), 6), label))
        except ValueError:
            raise content.bad_line(number, "an utterance, a channel, a start, a length and a label") from None
    if not found:
        raise cut_short(content.path)
    if not all(label.isdecimal() for rows in found.values() for _, _, label in rows):
        symbols = {}
    return {
        key: sorted((start, end, symbols.get(label, label)) for start, end, label in rows)
        for key, rows in found.items()
    }


def _count(channels: _Channels) -> int:
    return sum(map(len, channels.values()))


def _positioned(channels: _Channels) -> bool:
    return any(label.endswith(("_B", "_S")) for rows in channels.values() for _, _, label in rows)


def _by_utterance(channels: _Channels) -> dict[str, dict[str, _Intervals]]:
    grouped: dict[str, dict[str, _Intervals]] = defaultdict(dict)
    for (name, channel), rows in channels.items():
        grouped[name][channel] = rows
    return grouped


def _words_by_position(phones: _Intervals, name: str, text: dict[str, str], path: str) -> _Intervals:
    starts = [start for start, _, label in phones if label.endswith(("_B", "_S"))]
    ends = [end for _, end, label in phones if label.endswith(("_E", "_S"))]
    words = text.get(name, "").split()
    if not len(starts) == len(ends) == len(words):
        reason = (
            f"has the phones of {len(ends)} words in {name}, where `text` has {len(words)}. Add a words.ctm."
        )
        raise InputError(path, reason)
    return list(zip(starts, ends, words, strict=True))
