"""ELAN's annotation files."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import PurePosixPath
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from lenite.ingest.tiers.records import Content, Tier, tier_of
from lenite.ingest.tiers.xml_files import parse_xml
from lenite.schema.errors import InputError
from lenite.schema.records import Seconds

_Span = tuple[Seconds, Seconds]


def read_elan(content: Content, audio: str = "") -> tuple[list[Tier], Seconds]:
    """The tiers, and the last time in them. Times are those of the sound, whose file's name is `audio`.

    Annotations with no times share their parent's evenly, or the time between their neighbours in a chain.
    """
    document = parse_xml(content, "ANNOTATION_DOCUMENT", "ELAN")
    try:
        tiers = list(_tiers(document, _origin(document, audio or content.path)))
    except (KeyError, ValueError) as error:
        reason = f"has a damaged annotation or time ({error}). Open and save it in ELAN."
        raise InputError(content.path, reason) from None
    return tiers, max((end for tier in tiers for end in tier.ends), default=0.0)


def _origin(document: Element, audio: str) -> int:
    """The millisecond of the sound at which ELAN's clock starts. Each linked file has its own."""

    def named(path: str) -> PurePosixPath:
        return PurePosixPath(unquote(path).replace("\\", "/").lower())

    def likeness(media: Element) -> tuple[bool, bool, bool]:
        linked, wanted = named(media.get("MEDIA_URL", "")), named(audio)
        is_sound = media.get("MIME_TYPE", "").startswith("audio")
        return linked.name == wanted.name, linked.stem == wanted.stem, is_sound

    media = max(document.iterfind("HEADER/MEDIA_DESCRIPTOR"), key=likeness, default=None)
    return 0 if media is None else int(media.get("TIME_ORIGIN") or 0)


def _tiers(document: Element, origin: int) -> Iterator[Tier]:
    slots = document.iterfind("TIME_ORDER/TIME_SLOT[@TIME_VALUE]")
    times = {slot.attrib["TIME_SLOT_ID"]: (int(slot.attrib["TIME_VALUE"]) + origin) / 1000 for slot in slots}
    spans: dict[str, _Span] = {}
    children = defaultdict(list)
    names = {tier.get("TIER_ID") for tier in document.iterfind("TIER")}
    for tier in document.iterfind("TIER"):
        children[tier.get("PARENT_REF") if tier.get("PARENT_REF") in names else None].append(tier)
    ordered = children.pop(None, [])
    for tier in ordered:  # grows, so that parents come before their children
        ordered += children.pop(tier.get("TIER_ID", ""), [])
        annotations = tier.findall("ANNOTATION/*")
        spans |= _own_spans([each for each in annotations if each.tag == "ALIGNABLE_ANNOTATION"], times)
        spans |= _shared_spans([each for each in annotations if each.tag == "REF_ANNOTATION"], spans)
        values = {each.attrib["ANNOTATION_ID"]: each.findtext("ANNOTATION_VALUE", "") for each in annotations}
        intervals = [(*spans[name], value) for name, value in values.items() if name in spans]
        intervals.sort(key=lambda interval: interval[0])
        yield tier_of(tier.get("TIER_ID", ""), intervals)._replace(
            participant=tier.get("PARTICIPANT", "").strip(),
            dependent="PARENT_REF" in tier.attrib,
            untimed=tuple(value for name, value in values.items() if name not in spans and value.strip()),
        )


def _own_spans(annotations: list[Element], times: dict[str, Seconds]) -> dict[str, _Span]:
    """Fills in `times` for the slots that were never aligned, where a chain leads through them."""
    slots = {
        each.attrib["ANNOTATION_ID"]: (each.attrib["TIME_SLOT_REF1"], each.attrib["TIME_SLOT_REF2"])
        for each in annotations
    }
    following = dict(slots.values())
    for first in [slot for slot in following if slot in times]:
        chain = [following.pop(first)]
        while chain[-1] not in times and chain[-1] in following:
            chain.append(following.pop(chain[-1]))
        if chain[-1] in times:
            step = (times[chain[-1]] - times[first]) / len(chain)
            times |= {slot: times[first] + step * place for place, slot in enumerate(chain[:-1], 1)}
    return {
        name: (times[start], times[end])
        for name, (start, end) in slots.items()
        if start in times and end in times
    }


def _shared_spans(annotations: list[Element], spans: dict[str, _Span]) -> dict[str, _Span]:
    below = defaultdict(list)
    for each in annotations:
        below[each.attrib["ANNOTATION_REF"]].append(each)
    shared = {}
    for parent, parts in below.items():
        if parent not in spans:
            continue
        after = {part.get("PREVIOUS_ANNOTATION", ""): part.attrib["ANNOTATION_ID"] for part in parts}
        start, end = spans[parent]
        step, name = (end - start) / len(parts), ""
        for place in range(len(parts)):
            name = after[name]
            shared[name] = (start + step * place, start + step * (place + 1))
    return shared
