"""Measure how often speakers apply optional phonological rules.

The names below are the whole Python interface. The subpackages are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["Evaluation", "LeniteError", "Problem", "Report", "Study", "StudyLockedError"]

_HOMES = {
    "Evaluation": "report",
    "LeniteError": "rules.errors",
    "Problem": "schema.records",
    "Report": "report",
    "Study": "study",
    "StudyLockedError": "schema.errors",
}

if TYPE_CHECKING:
    from lenite.report import Evaluation, Report
    from lenite.rules.errors import LeniteError
    from lenite.schema.errors import StudyLockedError
    from lenite.schema.records import Problem
    from lenite.study import Study
else:
    # Each is imported when first used, so that a worker process loads only the part that it runs.
    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'lenite' has no attribute {name!r}")
        return getattr(import_module(f"lenite.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
