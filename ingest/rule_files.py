"""Finds a rule set by name or path and reads it."""

from pathlib import Path

from lenite.ingest.text import read_text
from lenite.rules import RuleSet, builtin_names, builtin_rules, parse_rules


def load_rules(name_or_path: str | Path) -> RuleSet:
    """A built-in set, or a rule file."""
    if name_or_path in builtin_names() or not Path(name_or_path).exists():
        return builtin_rules(str(name_or_path))
    path = Path(name_or_path)
    return parse_rules(read_text(path), str(path), name=path.stem)
