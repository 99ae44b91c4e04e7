"""Ogg Opus (RFC 7845) by libopus itself, which can be asked for any of its rates.

FFmpeg decodes only at 48 kHz, and libsndfile at the rate of the original. Either takes over twice as long.
"""

import ctypes
import struct
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path

import av
import numpy as np

from lenite.align.audio.decoders import ogg
from lenite.align.audio.decoders.track import PRE_ROLL, Block, Track, in_blocks

_CLOCK = 48_000  # of an Opus stream's times
_LONGEST_PACKET = 5_760  # ticks


def at_rate(track: Track, path: Path, head: bytes, rate: int) -> Track:
    """The track as it is, unless it is Opus of one or two channels and libopus is at hand."""
    before, found, header = head.partition(b"OpusHead")
    if not (found and before.startswith(b"OggS") and len(header) > 10 and _library()):
        return track
    delay, gain, mapping = struct.unpack_from("<H4xhB", header, 2)
    if gain or mapping:
        return track
    return track._replace(rate=rate, read=partial(_read, path, rate, track.channels, delay))


@cache
def _library() -> ctypes.CDLL | None:
    """The copy in PyAV's wheel: beside the package on Linux and Windows, and inside it on macOS."""
    package = Path(av.__file__).parent
    for path in [*package.with_name("av.libs").glob("libopus*"), *package.glob(".dylibs/libopus*")]:
        try:
            library = ctypes.CDLL(str(path))
        except OSError:
            continue
        pointer, number = ctypes.c_void_p, ctypes.c_int
        library.opus_decode_float.argtypes = (pointer, pointer, number, pointer, number, number)
        return library
    return None


def _read(path: Path, rate: int, channels: int, delay: int, first: int, stop: int) -> Iterator[Block]:
    return in_blocks(_pieces(path, rate, channels, delay, first), first, stop)


def _pieces(path: Path, rate: int, channels: int, delay: int, first: int) -> Iterator[tuple[int, Block]]:
    """One for each page. A damaged page leaves a gap, since the next is placed by its own time."""
    decode, step = _decoder(rate, channels), _CLOCK // rate
    begun, zero, end = b"", None, -(delay // step)
    for page in ogg.pages(path):
        if zero is not None and page.granule - zero < (first - PRE_ROLL * rate) * step and page.granule >= 0:
            begun, end = b"", (page.granule - zero) // step
            continue
        packets, begun = ogg.split(page, begun)
        if page.granule <= 0:  # the headers, or the middle of a packet
            continue
        piece = decode(packets)
        if zero is None:  # a stream that was cut from another starts at any time
            zero = page.granule - (end + len(piece)) * step
        # The last page's time leaves out its padding.
        end = end + len(piece) if page.flags & ogg.LAST else (page.granule - zero) // step
        yield end - len(piece), piece


def _decoder(rate: int, channels: int) -> Callable[[list[bytes]], Block]:
    library = _library()
    assert library
    state = ctypes.create_string_buffer(library.opus_decoder_get_size(channels))
    library.opus_decoder_init(state, rate, channels)
    longest = _LONGEST_PACKET * rate // _CLOCK

    def decode(packets: list[bytes]) -> Block:
        piece = np.empty((len(packets) * longest, channels), np.float32)
        address, row_size, filled = piece.ctypes.data, channels * piece.itemsize, 0
        for packet in filter(None, packets):
            rows = library.opus_decode_float(
                state, packet, len(packet), address + filled * row_size, longest, 0
            )
            filled += max(rows, 0)
        return piece[:filled]

    return decode
