"""Sound and video files, made with PyAV."""

from fractions import Fraction

import av
import numpy as np


def encode(path, samples, rate, codec, *, video=False, pieces=None, bit_rate=None, tracks=1, **options):
    """`pieces` are (time, samples), for sound that starts late or has gaps. `options` are the muxer's."""
    with av.open(str(path), "w", options=options) as file:
        picture = file.add_stream("mpeg4" if path.suffix != ".webm" else "libvpx", 2) if video else None
        layout = "mono" if samples.ndim == 1 else "stereo"
        sounds = [file.add_stream(codec, rate, layout=layout) for _ in range(tracks)]
        for sound in sounds:
            sound.bit_rate, sound.time_base = bit_rate or 64_000, Fraction(1, rate)
        if picture:
            picture.width = picture.height = 16
            for _ in range(2 * len(samples) // rate):
                file.mux(picture.encode(av.VideoFrame.from_ndarray(np.zeros((16, 16, 3), np.uint8))))
            file.mux(picture.encode())
        for sound in sounds:
            for time, piece in pieces or [(0, samples)]:
                planes = np.ascontiguousarray(np.atleast_2d(piece.T), np.float32)
                frame = av.AudioFrame.from_ndarray(planes, "fltp", layout)
                frame.sample_rate, frame.time_base, frame.pts = rate, Fraction(1, rate), round(time * rate)
                file.mux(sound.encode(frame))
            file.mux(sound.encode())
    return path
