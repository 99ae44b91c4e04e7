"""The values in a speaker sheet's column, spelt one way so that equal values form one group."""

import re
import unicodedata

from lenite.ingest.spreadsheets import one_spelling

SEX_COLUMNS = ("sex", "gender")
_SEXES = dict.fromkeys(("f", "female", "fem", "woman", "women", "w", "girl", "female_feminine"), "female")
_SEXES |= dict.fromkeys(("m", "male", "masc", "man", "men", "boy", "male_masculine"), "male")
_BLANK = re.compile(r"\?*|-+|–|—|#?n/a|null|nan|#[a-z/0]+[!?]|\\n", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?\d+(?:[.,]\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


def tidy_column(name: str, values: list[str]) -> tuple[list[str], str | None]:
    """The values, with "" where one is missing, and a warning if any is in doubt."""
    values = ["" if _BLANK.fullmatch(value) else value for value in values]
    # Among words, "NA" may be North America.
    known = ["" if value in ("NA", ".") else unicodedata.normalize("NFKC", value) for value in values]
    if name in SEX_COLUMNS:
        sexes = [_SEXES.get(value.lower().rstrip("."), value.lower()) for value in known]
        others = sorted(set(sexes) - {"", "female", "male"})
        return (
            sexes,
            f"{name} has groups besides female and male: {', '.join(others[:8])}." if others else None,
        )
    if any(known) and all(_NUMBER.fullmatch(value) for value in known if value):
        return _numbers(name, known)
    spelling = one_spelling(values)
    return [spelling[value] for value in values], None


def _numbers(name: str, values: list[str]) -> tuple[list[str], str | None]:
    with_comma = [value for value in values if "," in value]
    if with_comma and all(map(_GROUPED.fullmatch, with_comma)):
        doubt = f"{name} is kept as text: the comma in {with_comma[0]} may mark decimals or thousands."
        return values, f"{doubt} Write the numbers without commas."
    return [re.sub(r"\.0+$", "", value.replace(",", ".")) for value in values], None
