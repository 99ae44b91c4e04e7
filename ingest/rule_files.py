"""Finds a rule set by name or path and reads it, in our notation, Hazen's or Montreal Forced Aligner's."""

import logging
import os
import re
from pathlib import Path

from lenite.ingest.text import read_text
from lenite.rules import RuleError, RuleSet, builtin_names, builtin_rules, parse_rules
from lenite.rules.language.checks import self_feeding
from lenite.rules.language.hazen import from_hazen, is_hazen
from lenite.rules.language.includes import MAX_CHARACTERS
from lenite.schema.errors import InputError

_YAML_SECTION = re.compile(r"^(?:rules|dialects):[ \t]*(?:#|$)", re.MULTILINE | re.IGNORECASE)

log = logging.getLogger("lenite")


def load_rules(name_or_path: str | os.PathLike[str]) -> RuleSet:
    """A built-in set, or a rule file. Write ./english for a file that has a built-in set's name."""
    name, path = os.fspath(name_or_path), Path(name_or_path).expanduser()
    if name in builtin_names() or (name == path.stem and not os.path.isfile(path)):  # noqa: PTH113
        return builtin_rules(name)
    text, origin = _read(path)
    rules = parse_rules(text, origin, name=path.stem, includer=_include)
    if not rules.rules:
        raise InputError(
            path, 'has no rules. Write one, such as FL "Flapping": t -> dx / V _ V0', kind="rules"
        )
    for rule in self_feeding(rules):
        log.warning(
            "Rule %s feeds itself, so the queue stops it at depth %d. Narrow its context, or combine the "
            "rules as a cascade.",
            *(rule, rules.depth),
        )
    return rules


def _read(path: Path) -> tuple[str, str]:
    """The file in our notation, and what errors should call it."""
    text = read_text(path, 4 * MAX_CHARACTERS)
    if path.suffix.lower() in (".yaml", ".yml") or _YAML_SECTION.search(text):
        from lenite.rules.language.mfa import from_mfa

        return from_mfa(text, str(path)), f"{path} (in our notation)"
    if is_hazen(text):
        return from_hazen(text, str(path)), f"{path} (in our notation)"
    return text, os.path.normpath(path)


def _include(name: str, origin: str) -> tuple[str, str]:
    path = Path(origin).parent / name
    if not os.path.isfile(path):  # noqa: PTH113  (unlike Path.is_file, it takes any name)
        raise RuleError(
            f'"{name}" is neither a built-in set ({", ".join(builtin_names())}) nor a file in {path.parent}.'
        )
    return _read(path)
