"""Finds model files and reads what they say of themselves, without importing torch."""

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from safetensors import SafetensorError, safe_open

from lenite.schema.errors import InputError
from lenite.schema.records import Validation, read_validation

FORMAT = 2
METADATA_KEY = "lenite"
BUILTIN_MODELS = ("default", "accurate")
_REMEDY = "Use default, accurate, or a file written by `lenite train`."


class ModelFile(NamedTuple):
    name: str
    path: Path
    digest: str
    validation: Validation


@dataclass(frozen=True)
class Settings:
    """How the network's outputs become scores of variants. The tuples run parallel to `phones`."""

    phones: tuple[str, ...]
    log_priors: tuple[float, ...]
    durations: tuple[float, ...]  # means, in frames
    scale: float = 0.25  # neighbouring frames repeat each other's evidence
    prior_weight: float = 1.0
    onset_weight: float = 0.8
    voicing_threshold: float | None = None  # None: the network tells hh from hv
    # For each fault of a recording, how much one unit of it masks periodicity, and adds to the log odds of hv.
    voicing_masking: dict[str, list[float]] = field(default_factory=dict)
    loudness_weight: float = 0.0  # 0: the network alone tells er from axr
    frame_weight: float = 0.3  # calibration: of a variant's log likelihood, summed over its frames
    phone_weight: float = 0.5  # calibration: of how well each of its phones is heard, however short
    duration_weight: float = 0.3  # calibration: of how usual their durations are
    # Calibration: for each "t", each final "t#", and each closure in a "cluster".
    bonuses: dict[str, float] = field(default_factory=dict)
    # Calibration: for each fault of a recording, what one unit of it adds to those weights and bonuses.
    corrections: dict[str, dict[str, float]] = field(default_factory=dict)


def resolve_model(name_or_path: str | Path) -> ModelFile:
    builtin = name_or_path in BUILTIN_MODELS
    path = (
        Path(__file__).parent / "shipped" / f"{name_or_path}.safetensors" if builtin else Path(name_or_path)
    )
    validation = read_metadata(path)["validation"]
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    return ModelFile(str(name_or_path) if builtin else path.name, path.resolve(), digest, validation)


def read_metadata(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise InputError(path, f"there is no such model. {_REMEDY}", kind="model")
    try:
        with safe_open(path, "np") as file:
            metadata: dict[str, Any] = json.loads(file.metadata()[METADATA_KEY])
        newer = metadata["format"] > FORMAT
        metadata["validation"] = read_validation(None if newer else metadata.get("validation"))
    except (SafetensorError, OSError, KeyError, TypeError, ValueError, RecursionError) as error:
        raise damaged(path) from error
    if newer:
        raise InputError(path, "this model was made by a later lenite. Upgrade lenite.", kind="model")
    return metadata


def damaged(path: Path) -> InputError:
    return InputError(path, f"this is not a lenite model, or it is damaged. {_REMEDY}", kind="model")
