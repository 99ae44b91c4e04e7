"""ELAN's annotation files."""

from collections import defaultdict
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from lenite.ingest.tiers.records import Content, Tier, cut_short, tier_of
from lenite.schema.errors import InputError
from lenite.schema.records import Seconds

MAX_BYTES = 64 * 2**20
_ENDS_EARLY = (3, 5, 6)  # expat's codes: no element, unclosed token, partial character

_Span = tuple[Seconds, Seconds]


def read_elan(content: Content) -> tuple[list[Tier], Seconds]:
    """The tiers, and the last time in them. Annotations with no times share their parent's evenly."""
    document = _parse(content)
    try:
        tiers = list(_tiers(document))
    except (KeyError, ValueError) as error:
        reason = f"has an annotation with no usable time ({error}). Open and save it in ELAN."
        raise InputError(content.path, reason) from None
    return tiers, max((end for tier in tiers for end in tier.ends), default=0.0)


def _parse(content: Content) -> Element:
    from defusedxml import DefusedXmlException, ElementTree

    if len(content.data) > MAX_BYTES:
        raise InputError(content.path, f"is larger than the limit of {MAX_BYTES >> 20} MB. Split it in ELAN.")
    try:
        document: Element = ElementTree.fromstring(content.text().lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise InputError(
            content.path, "declares a DTD or entities, which are not read. Save it from ELAN."
        ) from None
    except ParseError as error:
        if error.code in _ENDS_EARLY:
            raise cut_short(content.path, error.position[0]) from None
        raise InputError(
            content.path, "is not well-formed XML. Save it from ELAN.", error.position[0]
        ) from None
    if document.tag != "ANNOTATION_DOCUMENT":
        raise InputError(content.path, "is not an ELAN annotation file. Save it from ELAN as .eaf.")
    return document


def _tiers(document: Element) -> Iterator[Tier]:
    slots = document.iterfind("TIME_ORDER/TIME_SLOT[@TIME_VALUE]")
    times = {slot.attrib["TIME_SLOT_ID"]: int(slot.attrib["TIME_VALUE"]) / 1000 for slot in slots}
    spans: dict[str, _Span] = {}
    children = defaultdict(list)
    for tier in document.iterfind("TIER"):
        children[tier.get("PARENT_REF")].append(tier)
    ordered = children.pop(None, [])
    for tier in ordered:  # grows, so that parents come before their children
        ordered += children.pop(tier.get("TIER_ID", ""), [])
        annotations = tier.findall("ANNOTATION/*")
        spans |= _own_spans([each for each in annotations if each.tag == "ALIGNABLE_ANNOTATION"], times)
        spans |= _shared_spans([each for each in annotations if each.tag == "REF_ANNOTATION"], spans)
        intervals = [
            (*spans[each.attrib["ANNOTATION_ID"]], each.findtext("ANNOTATION_VALUE", ""))
            for each in annotations
        ]
        intervals.sort(key=lambda interval: interval[0])
        yield tier_of(tier.get("TIER_ID", ""), intervals)._replace(
            participant=tier.get("PARTICIPANT", "").strip(), dependent="PARENT_REF" in tier.attrib
        )


def _own_spans(annotations: list[Element], times: dict[str, Seconds]) -> dict[str, _Span]:
    """Fills in `times` for the slots that were never aligned."""
    slots = {
        each.attrib["ANNOTATION_ID"]: (each.attrib["TIME_SLOT_REF1"], each.attrib["TIME_SLOT_REF2"])
        for each in annotations
    }
    following = dict(slots.values())
    for first in [slot for slot in following if slot in times]:
        chain = [following.pop(first)]
        while chain[-1] not in times:
            chain.append(following.pop(chain[-1]))
        step = (times[chain[-1]] - times[first]) / len(chain)
        times |= {slot: times[first] + step * place for place, slot in enumerate(chain[:-1], 1)}
    return {name: (times[start], times[end]) for name, (start, end) in slots.items()}


def _shared_spans(annotations: list[Element], spans: dict[str, _Span]) -> dict[str, _Span]:
    below = defaultdict(list)
    for each in annotations:
        below[each.attrib["ANNOTATION_REF"]].append(each)
    shared = {}
    for parent, parts in below.items():
        after = {part.get("PREVIOUS_ANNOTATION", ""): part.attrib["ANNOTATION_ID"] for part in parts}
        start, end = spans[parent]
        step, name = (end - start) / len(parts), ""
        for place in range(len(parts)):
            name = after[name]
            shared[name] = (start + step * place, start + step * (place + 1))
    return shared
