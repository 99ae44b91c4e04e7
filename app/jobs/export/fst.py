"""Writing the rules and the lexicon as weighted transducers."""

import logging
from pathlib import Path

import polars as pl

from lenite.methods.base import PathLike
from lenite.jobs.steps.weighted_forms import Weighing, in_context
from lenite.rules import BETWEEN_PAUSES, LeniteError

log = logging.getLogger("lenite")


class Transducing(Weighing):
    def export_fst(self, out: PathLike, *, rules: PathLike | None = None, all: bool = False) -> pl.DataFrame:
        """Write each rule and the composed lexicon into the folder `out` as OpenFst text, and list the files.

        Weights are negative natural logarithms. The lexicon has the spoken words, or `all` the dictionaries'.
        """
        from lenite.rules.fst.lexicon import WeightedForm, transducer_files

        with self._reading():
            pass  # A study that does not exist has no weights to export, so say so.
        folder = Path(out).expanduser()
        if folder.exists() and not folder.is_dir():
            raise LeniteError(f"{folder} is a file, and the transducers are several. Name a folder.")
        rule_set, rates = self._model(rules)
        forms = [
            WeightedForm(word, entry.base, entry.weight, entry.is_surface)
            for word, entries in self._entries(None, rule_set, all=all).items()
            for entry in in_context(word, entries, rule_set, BETWEEN_PAUSES)
        ]
        files, left_out = transducer_files(forms, rule_set, rates)
        (folder / "rules").mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            (folder / name).write_text(text, encoding="utf-8", newline="\n")

        for error in left_out:
            log.warning("Left out: %s", error)
        if unknown := [
            rule.name for rule in rule_set.rules if not rule.obligatory and rule.name not in rates
        ]:
            log.warning("These rules have no estimate, and are weighted as one half: %s.", ", ".join(unknown))
        if rule_set.mode != "cascade":
            log.warning(
                "These rules are not a cascade: composing their transducers will not give lexicon.txt."
            )
        if stale := sorted(p.name for p in (folder / "rules").iterdir() if f"rules/{p.name}" not in files):
            log.warning(
                "%s also holds files that are not of this export: %s.", folder / "rules", ", ".join(stale)
            )
        return pl.DataFrame(
            {
                "file": [str(folder / name) for name in files],
                "lines": [text.count("\n") for text in files.values()],
            }
        )
