"""How good a recording is, judged from its speech alone: noise, reverberation, bandwidth and clipping."""

from collections.abc import Sequence

import numpy as np

from lenite.align.audio.sound_files import FRAME_MS, SAMPLE_RATE, Samples
from lenite.align.audio.spectra import CENTRES, Spectra, band_power, emphasis, loud
from lenite.align.tuning import TUNING
from lenite.schema.records import Alignment, Quality, Seconds

_EMPHASIS = emphasis(CENTRES)


def measure(samples: Samples, power: Spectra | None = None) -> Quality:
    """Of one utterance. `power` is its `band_power`, if that is at hand."""
    frames = band_power(samples) if power is None else power
    pairs = (frames[::2] + frames[1::2]) / 2
    pairs = pairs[pairs.sum(1) > 1e-7]  # a gate's or an editor's silence says nothing of the room
    if len(pairs) <= TUNING.quality.fall + 1:
        return Quality(TUNING.quality.highest_snr, 0.0, SAMPLE_RATE / 2, 0.0, 0.0)
    blocks = (pairs[:-1] + pairs[1:]) / 2
    rank = int(TUNING.quality.quietest * len(blocks))
    noise = TUNING.quality.noise_bias * np.partition(blocks, rank, axis=0)[rank] + 1e-9
    speech = np.maximum(blocks[loud(blocks @ (1 / _EMPHASIS))].mean(0) - noise, 1e-9)
    snr = 10 * np.log10(speech @ (1 / _EMPHASIS) / (noise @ (1 / _EMPHASIS)))
    audible = speech > speech.max() * TUNING.quality.audible
    below = np.cumsum(speech / _EMPHASIS)
    return Quality(
        snr_db=float(np.clip(snr, 0, TUNING.quality.highest_snr)),
        reverberation=_reverberation(pairs, noise),
        bandwidth_hz=float(SAMPLE_RATE / 2 if audible[-1] else CENTRES[audible][-1]),
        clipping=_clipping(samples),
        low_cut_hz=float(np.interp(TUNING.quality.lowest_share * below[-1], below, CENTRES)),
    )


def _reverberation(pairs: Spectra, noise: Spectra) -> Seconds:
    """No sound dies away faster than the room lets it, so the steepest falls are the room's."""
    fall, together = TUNING.quality.fall, TUNING.quality.bands_together
    bands, floor = (
        np.sum([pairs[:, n::together] for n in range(together)], 0),
        noise.reshape(-1, together).sum(1),
    )
    levels = 10 * np.log10(np.maximum(bands - floor, floor / 2))
    clear = bands[:-fall] > np.maximum(TUNING.quality.headroom * floor, bands.mean(0) / 2)
    falls = (levels[:-fall] - levels[fall:])[clear]
    if not len(falls):
        return 0.0
    steepest = max(np.quantile(falls, TUNING.quality.steepest), 1)
    seconds = 60 / steepest * fall * 2 * FRAME_MS / 1000
    return float(np.clip(TUNING.quality.stretch * (seconds - TUNING.quality.own_decay), 0, 2))


def _clipping(samples: Samples) -> float:
    """Any sound has one sample at each extreme. Clipped sound has many near them."""
    near = TUNING.quality.near_peak
    extreme = np.count_nonzero(samples >= near * samples.max()) + np.count_nonzero(
        samples <= near * samples.min()
    )
    return extreme / len(samples) if extreme > TUNING.quality.unclipped else 0.0


def pooled(alignments: Sequence[Alignment]) -> Quality | None:
    """A recording's, from its utterances by their lengths: medians, but the mean of the clipping."""
    measured = [(a.quality, (a.utterance.end or 0) - a.utterance.start) for a in alignments if a.quality]
    if len(measured) < 2:
        return measured[0][0] if measured else None
    values, seconds = (np.array(column) for column in zip(*measured, strict=True))
    medians = np.quantile(values, 0.5, axis=0, weights=seconds, method="inverted_cdf")
    return Quality(*medians.tolist())._replace(clipping=float(np.average(values, 0, seconds)[3]))
