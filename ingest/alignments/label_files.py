"""Formats with a label on each line: TIMIT, Buckeye, HTK's master label files and BAS Partitur."""

import re
from collections import defaultdict

from lenite.ingest.alignments.records import Labelled, Parts, Track
from lenite.ingest.tiers.records import Content, Tier, cut_short, tier_of
from lenite.schema.errors import InputError
from lenite.schema.records import Seconds

TIMIT_RATE = 16_000
_HTK_TICKS = 10_000_000
_NUMBER = re.compile(r"[-+]?\d+(\.\d*)?([eE][-+]?\d+)?")

_Intervals = list[tuple[Seconds, Seconds, str]]


def read_timit(parts: Parts) -> list[Labelled]:
    def tier(content: Content) -> Tier:
        rows = []
        for number, fields in content.fields():
            try:
                start, end, label = fields
                rate = 1 if "." in start + end else TIMIT_RATE
                rows.append((float(start) / rate, float(end) / rate, label))
            except ValueError:
                raise content.bad_line(number, "a start, an end and a label") from None
        if not rows:
            raise cut_short(content.path)
        return tier_of("", rows)

    return [Labelled([Track("", tier(parts["words"]), tier(parts["phones"]))], alphabet="timit")]


def read_buckeye(parts: Parts) -> list[Labelled]:
    def tier(content: Content) -> Tier:
        lines = content.fields()
        if not any(fields == ["#"] for _, fields in lines):  # reads past the header
            raise cut_short(content.path)
        rows, start = [], 0.0
        for number, fields in lines:
            if len(fields) < 2 or not _NUMBER.fullmatch(fields[0]):
                raise content.bad_line(number, "a time, a colour and a label")
            label = " ".join(fields[2:]).partition(";")[0].strip().removesuffix("+1")
            end = max(start, float(fields[0]))
            rows.append((start, end, label))
            start = end
        if not rows:
            raise cut_short(content.path)
        return tier_of("", rows)

    return [Labelled([Track("", tier(parts["words"]), tier(parts["phones"]))], alphabet="buckeye")]


def read_mlf(parts: Parts) -> list[Labelled]:
    """As `HVite -m` writes it: a phone on each line, and a word beside its first phone."""
    content = parts["main"]
    recordings: list[Labelled] = []
    name = None
    words: _Intervals = []
    phones: _Intervals = []
    for number, fields in content.fields():
        if fields == ["#!MLF!#"]:
            continue
        if name is None:
            if not fields[0].startswith('"'):
                raise content.bad_line(number, "a file name in quotes")
            name, words, phones = " ".join(fields).strip('"').removeprefix("*/").rsplit(".", 1)[0], [], []
        elif fields == ["."]:
            if phones and not words:
                raise InputError(
                    content.path, "does not have both phones and words. Run HVite with -m.", number
                )
            recordings.append(Labelled([Track("", tier_of("", words), tier_of("", phones))], name))
            name = None
        elif len(fields) < 3 or not (_NUMBER.fullmatch(fields[0]) and _NUMBER.fullmatch(fields[1])):
            raise content.bad_line(number, "a start, an end and a phone, as HVite -m writes them,")
        else:
            start, end = float(fields[0]) / _HTK_TICKS, float(fields[1]) / _HTK_TICKS
            phones.append((start, end, re.sub(r"^\w+-(?!h$)|\+\w+$", "", fields[2])))  # a triphone's middle
            after_score = fields[4:] if fields[3:] and re.match(r"-|\d+\.", fields[3]) else fields[3:]
            if after_score:
                words.append((start, end, _unescaped(after_score[0])))
            elif words:
                words[-1] = (words[-1][0], end, words[-1][2])
    if name is not None or not recordings:
        raise cut_short(content.path)
    return recordings


def _unescaped(label: str) -> str:
    """HTK quotes a word that starts with an apostrophe, and writes other bytes than ASCII in octal."""
    data = re.sub(rb"\\([0-3][0-7]{2})", lambda code: bytes([int(code[1], 8)]), label.strip('"').encode())
    return data.decode(errors="replace").replace("\\", "")


def read_partitur(parts: Parts) -> list[Labelled]:
    content = parts["main"]
    lines = defaultdict(list)
    for number, fields in content.fields():
        lines[fields[0]].append((number, fields[1:]))
    if "LBD:" not in lines and ("LHD:" in lines or not lines):
        raise cut_short(content.path)
    segments = lines["SAP:"] or lines["MAU:"]  # SAP is a transcriber's
    if not (lines["SAM:"] and lines["ORT:"] and segments):
        reason = "needs the BAS Partitur lines SAM, ORT, and MAU or SAP. Run MAUS on it first."
        raise InputError(content.path, reason, kind="tiers")
    number, fields = lines["SAM:"][0]
    if not fields or not _NUMBER.fullmatch(fields[0]) or (rate := float(fields[0])) <= 0:
        raise content.bad_line(number, "the sample rate")
    spelling = {fields[0]: " ".join(fields[1:]) for _, fields in lines["ORT:"] if fields}
    phones: _Intervals = []
    words: dict[str, tuple[Seconds, Seconds, str]] = {}
    for number, fields in segments:
        if len(fields) < 4 or not (_NUMBER.fullmatch(fields[0]) and _NUMBER.fullmatch(fields[1])):
            raise content.bad_line(number, "a start, a length, a word's number and a phone")
        start, end = float(fields[0]) / rate, (float(fields[0]) + float(fields[1]) + 1) / rate
        phones.append((start, end, fields[3]))
        for link in set(fields[2].split(",")) & spelling.keys():
            words[link] = (words[link][0] if link in words else start, end, spelling[link])
    speaker = "".join(" ".join(fields) for _, fields in lines["SPN:"][:1])
    track = Track(speaker, tier_of("", sorted(words.values())), tier_of("", phones))
    return [Labelled([track], alphabet="xsampa")]
