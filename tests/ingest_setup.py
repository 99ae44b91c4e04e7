"""A study with a dictionary of a few words, which is quick to ingest into."""

import shutil
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from builders import build_study
from textgrids import textgrid, tiers_of

from lenite import Study

RULES = """
class Stop = b d t
class Closure = bcl dcl tcl
obligatory CL: Stop -> Closure Stop
TD: tcl t -> ∅ / s _ #
RV: er0 -> axr
FL: tcl t -> dx / V _ axr, V _ # V
UR: t -> ∅ / tcl _ #
"""
LEXICON = {
    "butter": ["b ah1 t er0"],
    "last": ["l ae1 s t", "l ae1 s"],
    "best": ["b eh1 s t"],
    "it": ["ih1 t"],
    "is": ["ih1 z"],
    "going": ["g ow1 ih0 ng"],
    "to": ["t uw1"],
}
FLAPPED, PLAIN = "butter: bcl b ah dx axr", "butter: bcl b ah tcl t axr"


@cache
def _empty_study():
    folder = TemporaryDirectory()
    return folder, build_study(folder.name, [], lexicon=LEXICON, rules=RULES).path


def new_study(path, **options):
    return Study(shutil.copy(_empty_study()[1], Path(path)), **options)


def grid(*words, start=0.1):
    """The words, with pauses between them."""
    return textgrid(tiers_of(" | : sil | ".join(words), start=start))


def contents(study):
    """All that a user can see of the speech, without the numbers that rows happen to get."""
    queries = (
        "SELECT * EXCLUDE (token_id, utterance_id) FROM tokens",
        "SELECT phone, start_time, end_time FROM phone_token",
        "SELECT path, digest FROM ingested_file",
        "SELECT path, reason FROM problems",
        "FROM speakers",
        "SELECT rule, round(probability, 6), sites, is_current FROM rule_rates",
    )
    with study._reading() as db:
        return [db.execute(f"{query} ORDER BY ALL").fetchall() for query in queries]
