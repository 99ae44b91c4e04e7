"""A model's calibration in the conditions of one utterance. A masked sound is weak evidence, and no deletion."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from lenite.align.model.model_file import Settings
from lenite.schema.records import Quality

FAULTS = ("hiss", "noise", "echo", "reverberation", "no_treble", "no_bass")
WEIGHTS = ("frame_weight", "phone_weight", "duration_weight")


def faults(quality: Quality) -> dict[str, float]:
    """Each is 0 in a studio, and about 1 in a poor recording. Worse than any in training counts as those."""
    sizes = {
        "hiss": (45 - quality.snr_db) / 20,
        "noise": (27 - quality.snr_db) / 12,
        "echo": (quality.reverberation - 0.05) / 0.2,
        "reverberation": (quality.reverberation - 0.25) / 0.4,
        "no_treble": math.log2(7000 / max(quality.bandwidth_hz, 1)),
        "no_bass": (quality.low_cut_hz - 180) / 150,
    }
    return {
        name: min(max(size, 0.0), 1.0 if name in ("hiss", "echo") else 1.6) for name, size in sizes.items()
    }


def voicing_masking(settings: Settings, quality: Quality) -> NDArray[np.float64]:
    changes = [settings.voicing_masking.get(fault, [0.0, 0.0]) for fault in FAULTS]
    return np.array([*faults(quality).values()]) @ np.array(changes)


def in_conditions(settings: Settings, quality: Quality) -> Settings:
    values = {name: getattr(settings, name) for name in WEIGHTS} | settings.bonuses
    for fault, size in faults(quality).items():
        for name, change in settings.corrections.get(fault, {}).items() if size else ():
            values[name] = values.get(name, 0.0) + size * change
    frame, phone, duration = (max(values.pop(name), 0.0) for name in WEIGHTS)
    return replace(
        settings,
        frame_weight=frame,
        phone_weight=phone,
        duration_weight=duration,
        bonuses=values,
        corrections={},
    )
