"""Measure how often speakers apply optional phonological rules.

The names below are the whole Python interface. The subpackages are internal.
"""

from lenite.evaluation import Evaluation
from lenite.report import Report
from lenite.rules.errors import LeniteError
from lenite.schema.errors import StudyLockedError
from lenite.schema.records import Problem
from lenite.study import Study

__all__ = ["Evaluation", "LeniteError", "Problem", "Report", "Study", "StudyLockedError"]
