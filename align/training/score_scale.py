"""The one correction that a calibrated model gets before use. Its size was chosen on held-out TIMIT speakers.

Soft EM magnifies an error of calibration by as much as the evidence is weak, and every new speaker or
transcriber brings one. So scores are made sharper than their fit, at some cost to single sites' probabilities.
"""

from dataclasses import replace

from lenite.align.model.model_file import Settings

_EMPHASIS = 1.5


def finished(settings: Settings) -> Settings:
    return scaled(settings, _EMPHASIS)


def unfinished(settings: Settings) -> Settings:
    return scaled(settings, 1 / _EMPHASIS)


def scaled(settings: Settings, factor: float) -> Settings:
    return replace(
        settings,
        frame_weight=round(factor * settings.frame_weight, 3),
        phone_weight=round(factor * settings.phone_weight, 3),
        duration_weight=round(factor * settings.duration_weight, 3),
        bonuses={name: round(factor * bonus, 3) for name, bonus in settings.bonuses.items()},
    )
