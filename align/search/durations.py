"""How long each phone lasts and how readily it is skipped, for the second pass.

The rows are the model's phones, then unknown speech, then the closures again as they are before a
release. There a closure may be missing, as after a pause or another stop. A closure alone is all that
is left of its stop, and if it could be skipped no deletion would ever be certain.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from lenite.align.model.model_file import Settings
from lenite.align.search.forward_backward import COLUMN, HURRY, SKIP, STATES, STAY, Row
from lenite.align.tuning import TUNING
from lenite.rules.phones import CLOSURE_OF, CLOSURES, SILENCE


def phone_table(settings: Settings) -> Row:
    phones = settings.phones
    table = np.ones((len(phones) + 1, COLUMN + 1))
    table[:, HURRY] = TUNING.durations.hurried
    table[:, SKIP], table[:, COLUMN] = TUNING.durations.rare_skip, np.arange(len(table))
    for row, phone, frames in zip(table, phones, settings.durations, strict=False):
        if phone != SILENCE:
            row[STATES] = np.clip(round(frames / TUNING.durations.frames_a_state), 1, 3)
            row[STAY] = max(1 - row[STATES] / frames, TUNING.durations.least_stay)
            row[SKIP] = (
                TUNING.durations.release_skip if phone + "cl" in CLOSURES else TUNING.durations.rare_skip
            )
    optional = table[[phones.index(closure) for closure in CLOSURES]]
    optional[:, SKIP] = TUNING.durations.closure_skip
    return np.vstack([table, optional])


def with_optional_closures(packed: bytes, columns: Mapping[str, int]) -> NDArray[np.uint8]:
    for release, closure in CLOSURE_OF.items():
        optional = len(columns) + 1 + CLOSURES.index(closure)
        packed = packed.replace(
            bytes([columns[closure], columns[release]]), bytes([optional, columns[release]])
        )
    return np.frombuffer(packed, np.uint8)
