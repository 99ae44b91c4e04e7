"""Read phone tables: the built-in ones and users' own."""

from functools import cache
from pathlib import Path

from lenite.ingest.alphabets.alphabet import FULL_VOWELS, MARKS, Alphabet, Phones
from lenite.ingest.text import read_text
from lenite.rules.ipa import IPA
from lenite.rules.phones import STRESSES
from lenite.schema.errors import InputError

BUILT_IN = ("arpabet", "timit", "buckeye", "ipa", "mfa", "xsampa")
"""In the order that breaks ties when an alphabet is detected."""

_OPTIONS = ("!ignore-case", "!unspaced")
_PHONES = {*IPA, *(vowel + stress for vowel in FULL_VOWELS for stress in STRESSES)}


def table_path(name: str) -> Path:
    return Path(__file__).parent / "tables" / f"{name}.tsv"


def load_alphabet(name: str | Path) -> Alphabet:
    """A built-in alphabet by its name, or a user's table by its path."""
    if (known := str(name).lower().replace("-", "")) in BUILT_IN:
        return _built_in(known)
    if not Path(name).is_file():
        raise InputError(
            name, f"is neither a phone table nor an alphabet. Give a file, or one of {', '.join(BUILT_IN)}."
        )
    return _read_alphabet(Path(name).name, Path(name))


@cache
def _built_in(name: str) -> Alphabet:
    return _read_alphabet(name, table_path(name))


def _read_alphabet(name: str, path: Path) -> Alphabet:
    table, options = _read_table(path)
    return Alphabet(name, table, ignore_case="!ignore-case" in options, unspaced="!unspaced" in options)


def _read_table(path: Path) -> tuple[dict[Phones, Phones], set[str]]:
    table: dict[Phones, Phones] = {}
    included: dict[Phones, Phones] = {}
    options: set[str] = set()
    for number, line in enumerate(read_text(path).splitlines(), 1):
        tokens = line.partition(" # ")[0].partition("\t#")[0].split()
        if not tokens or tokens[0] == "#":
            continue
        if tokens[0] in _OPTIONS:
            options.add(tokens[0])
        elif tokens[0] == "!include":
            if len(tokens) != 2 or tokens[1] not in (*BUILT_IN, "pauses"):
                raise InputError(path, f"!include takes one name. Use one of {', '.join(BUILT_IN)}.", number)
            rows, included_options = _read_table(table_path(tokens[1]))
            included, options = rows | included, included_options | options
        else:
            size = len(line.strip().partition("\t")[0].split()) if "\t" in line.strip() else 1
            run, output = tuple(tokens[:size]), tuple(token.lower() for token in tokens[size:])
            _check_output(output, path, number)
            if (earlier := table.setdefault(run, output)) != output:
                reason = (
                    f'"{" ".join(run)}" is already mapped to "{" ".join(earlier)}". Remove one of the rows.'
                )
                raise InputError(path, reason, number)
    return included | table, options


def _check_output(output: Phones, path: Path, line: int) -> None:
    if not output:
        raise InputError(
            path, "this row maps to nothing. Write the label, a tab, then phones or <ignore>.", line
        )
    if len(output) == 1 and output[0] in MARKS:
        return
    for phone in output:
        if phone not in _PHONES:
            reason = (
                f'"{phone}" is not a phone. Use phones such as "ah" or "dx", or one of {" ".join(MARKS)}.'
            )
            raise InputError(path, reason, line)
