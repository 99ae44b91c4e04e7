"""Transcriber's .trs."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from lenite.ingest.tiers.records import Content
from lenite.ingest.tiers.xml_files import parse_xml
from lenite.ingest.transcripts.lines import Draft, Line


def read_transcriber(draft: Draft, content: Content) -> None:
    document = parse_xml(content, "Trans", "Transcriber")
    names = {each.get("id", ""): each.get("name", "").strip() for each in document.iter("Speaker")}
    for turn in document.iter("Turn"):
        speakers = [names.get(code) or code for code in turn.get("speaker", "").split()] or [""]
        try:
            draft.lines += list(_lines(turn, speakers))
        except (KeyError, ValueError, IndexError):
            said = " ".join("".join(turn.itertext()).split())[:40]
            draft.set_aside(
                f'has a turn with no usable times or speaker ("{said}"). Correct it in Transcriber.'
            )
    if document.find(".//Comment") is not None:
        draft.unused.append("comments")


def _lines(turn: Element, speakers: list[str]) -> Iterator[Line]:
    """`Sync` begins a stretch of time, and `Who` one of the voices that overlap in it."""
    times = [float(turn.attrib["startTime"])]
    said = {(0, speakers[0]): turn.text or ""}
    speaker = speakers[0]
    for part in turn:
        mark = ""
        if part.tag == "Sync":
            times.append(float(part.attrib["time"]))
        elif part.tag == "Who":
            speaker = speakers[int(part.attrib["nb"]) - 1]
        elif part.tag == "Event" and (part.get("type", "noise"), part.get("extent", "instantaneous")) == (
            "noise",
            "instantaneous",
        ):
            mark = f"[{part.get('desc') or 'noise'}]"
        key = (len(times) - 1, speaker)
        said[key] = f"{said.get(key, '')} {mark} {part.tail or ''}"
    times.append(float(turn.attrib["endTime"]))
    for (place, speaker), text in said.items():
        if text.strip():
            if not times[place] < times[place + 1]:
                raise ValueError
            yield Line(" ".join(text.split()), speaker, times[place], times[place + 1])
