"""XML, without the entities that can make a small file huge."""

from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from lenite.ingest.tiers.records import Content, cut_short
from lenite.schema.errors import InputError

MAX_BYTES = 64 * 2**20
_ENDS_EARLY = (3, 5, 6)  # expat's codes: no element, unclosed token, partial character


def parse_xml(content: Content, root: str, program: str) -> Element:
    path = content.path
    if len(content.data) > MAX_BYTES:
        raise InputError(path, f"is larger than the limit of {MAX_BYTES >> 20} MB. Split it in {program}.")
    try:
        document: Element = ElementTree.fromstring(content.text().lstrip())
    except DefusedXmlException:
        raise InputError(
            path, f"declares a DTD with entities, which are not read. Save it from {program}."
        ) from None
    except ParseError as error:
        if error.code in _ENDS_EARLY:
            raise cut_short(path, error.position[0]) from None
        raise InputError(
            path, f"is not well-formed XML. Save it from {program}.", error.position[0]
        ) from None
    if document.tag != root:
        raise InputError(path, f"is not a file of {program}'s. Save it from {program}.")
    return document
