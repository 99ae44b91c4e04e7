"""How a job over speech ends: on a terminal, with one screen that says what was found and what to try next."""

import logging
import shutil
import sys
from pathlib import Path

from lenite import lazy
from lenite.analysis.notes import trust
from lenite.analysis.phrases import counted, duration
from lenite.commands.shared.output import SET_ASIDE, show
from lenite.commands.shared.terminal import is_watched, show_command, show_lines, show_processes
from lenite.report import Report
from lenite.study import Study


def finish(study: Study, report: Report, format: str) -> None:
    """Leaves with the job's status. Under --quiet, a job with nothing new prints nothing."""
    if report.added or report.removed or logging.getLogger("lenite").isEnabledFor(logging.INFO):
        if is_watched(format):
            _show_screen(study)
        else:
            show(report.rates, format)
    if report.problems:
        raise SystemExit(SET_ASIDE)


def _show_screen(study: Study) -> None:
    status, rates = study.status().row(0, named=True), study.rates(processes=True)
    speech = f"{duration(status['hours'])} from {counted(status['speakers'], 'speaker')}"
    show_lines(f"How often each process happens where it could, in {speech}:")
    show_processes(rates)
    show_lines(trust(rates))
    show_command(_next_command(study))


def _next_command(study: Study) -> list[str]:
    """As it must be typed here: after `make demo`, say, lenite is not on the path."""
    program = "lenite" if shutil.which("lenite") or Path(sys.argv[0]).name != "lenite" else sys.argv[0]
    path = study.path.relative_to(Path.cwd()) if study.path.is_relative_to(Path.cwd()) else study.path
    named = [] if study.path == Study().path else ["--db", str(path)]
    return [program, *lazy.query.next_question(study._access), *named]
