"""Two corrections that a calibrated model gets before use. Both sizes were chosen on held-out TIMIT speakers.

Soft EM magnifies an error of calibration by as much as the evidence is weak, and every new speaker or
transcriber brings one. So scores are made sharper than their fit, at some cost to single sites' probabilities.

Calibration also sees only the variant nearest to the labels, which for an unexpected full vowel or a faint
stop is often the reduced one. So each reduction pays a little.
"""

from dataclasses import replace

from lenite.align.model_file import Settings

_EMPHASIS = 2.5
_CAUTION = 0.7  # nats, after the emphasis
_REDUCTIONS = {
    **dict.fromkeys(("ax", "ix", "axr"), 1),
    **dict.fromkeys(("el", "em", "en"), 2),  # a vowel reduced and then lost
    **dict.fromkeys(("t#", "d#", "tcl#", "dcl#", "dx#", "q#"), -1),  # a final t or d kept, in any form
}


def finished(settings: Settings) -> Settings:
    return _shifted(_scaled(settings, _EMPHASIS), _CAUTION)


def unfinished(settings: Settings) -> Settings:
    return _scaled(_shifted(settings, -_CAUTION), 1 / _EMPHASIS)


def _scaled(settings: Settings, factor: float) -> Settings:
    bonuses = {name: round(factor * bonus, 3) for name, bonus in settings.bonuses.items()}
    return replace(settings, sharpness=round(factor * settings.sharpness, 3), bonuses=bonuses)


def _shifted(settings: Settings, cost: float) -> Settings:
    moved = {
        name: round(settings.bonuses.get(name, 0) - cost * count, 3) for name, count in _REDUCTIONS.items()
    }
    return replace(settings, bonuses=settings.bonuses | moved)
