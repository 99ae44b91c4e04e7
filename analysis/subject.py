"""What a question is about: the rules, the processes, or a few of either."""

import difflib
from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from lenite.schema.errors import StudyError
from lenite.schema.statements import Connection, query


class Subject(NamedTuple):
    processes: bool = False
    names: tuple[str, ...] = ()
    """With none, it is all of them."""

    def rows(self, rates: pl.DataFrame) -> pl.DataFrame:
        """Its own among rows of rules and processes. Either's name is under `rule`; only a process has an `example`."""
        own = rates.filter((pl.col("rule_id") < 0) == self.processes)
        own = own.filter(pl.col("rule").is_in(self.names)) if self.names else own
        return own if self.processes else own.drop("example")

    def headed(self, result: pl.DataFrame) -> pl.DataFrame:
        """For users, a process's name is under `process`."""
        return result.rename({"rule": "process"}) if self.processes else result


RULES, PROCESSES = Subject(), Subject(processes=True)


def choose_subject(db: Connection, typed: Sequence[str], processes: bool) -> Subject:
    """A name in any letter case, or a process's title. A process may be named without asking for `processes`."""
    if not typed:
        return Subject(processes)
    known = query(
        db, "FROM rule_or_process SEMI JOIN study USING (rule_set_id) ORDER BY rule_id < 0, position"
    )
    spellings: dict[bool, dict[str, str]] = {False: {}, True: {}}
    for rule_id, name, title in known.select("rule_id", "name", "title").rows():
        spellings[rule_id < 0] |= {name.casefold(): name, **({title.casefold(): name} if rule_id < 0 else {})}
    for rule_id, name in known.select("rule_id", "name").rows():
        spellings[rule_id < 0][name] = name
    for kind in (True,) if processes else (False, True):
        names = [spellings[kind].get(name) or spellings[kind].get(name.strip().casefold()) for name in typed]
        if all(names):
            return Subject(kind, tuple(dict.fromkeys(filter(None, names))))
    either = spellings[False] | spellings[True]
    for name in typed:
        if (folded := name.strip().casefold()) not in either:
            near = difflib.get_close_matches(folded, either, n=1)
            raise StudyError(
                f'The study has no rule or process "{name}". '
                + (f'Did you mean "{either[near[0]]}"? ' if near else "")
                + f"Its processes are: {', '.join(known.filter(pl.col('rule_id') < 0)['name'])}."
            )
    raise StudyError(
        "--rule names a rule, so leave out --processes."
        if processes
        else "Rules and processes are tested apart. Name only the one kind or the other with --rule."
    )
