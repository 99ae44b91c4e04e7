"""The pages of an Ogg file (RFC 3533)."""

import mmap
import struct
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

_MARK = b"OggS\0"
_HEADER = struct.Struct("<5xBq12xB")
CONTINUED, FIRST, LAST = 1, 2, 4


class Page(NamedTuple):
    flags: int
    granule: int  # the time at the end of the last packet that ends here
    lacing: bytes  # the sizes of the body's segments; one under 255 ends a packet
    body: bytes


def pages(path: Path) -> Iterator[Page]:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        end = 0
        while 0 <= (place := data.find(_MARK, end)) <= len(data) - _HEADER.size:
            flags, granule, segments = _HEADER.unpack_from(data, place)
            body = place + _HEADER.size + segments
            lacing = data[body - segments : body]
            if (end := body + sum(lacing)) <= len(data):
                yield Page(flags, granule, lacing, data[body:end])


def split(page: Page, begun: bytes) -> tuple[list[bytes], bytes]:
    """The packets that end on this page, and the start of the next. `begun` is that from the page before."""
    packets, start, end = [], 0, 0
    for size in page.lacing:
        end += size
        if size < 255:
            packets.append(page.body[start:end])
            start = end
    packets.append(page.body[start:])
    if page.flags & CONTINUED:
        packets[0] = begun and begun + packets[0]
    return packets[:-1], packets[-1]


def is_chained(path: Path) -> bool:
    """Whether files were joined, so that a stream begins after the first pages."""
    return any(page.flags & FIRST and not before.flags & FIRST for before, page in pairwise(pages(path)))
