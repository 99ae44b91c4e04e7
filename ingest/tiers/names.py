"""Telling from its name whose words or phones a tier holds."""

import re
from functools import lru_cache

_ROLES = {"words": "words?|wrd", "phones": "phones?|phonemes?|phon|phn|segments?"}
_WHOLE_NAMES = {"words": ("ort", "ort-mau", "orthography"), "phones": ("mau", "phonetic", "phonetics")}
_BETWEEN = r"[\s_@:/–-]+"


@lru_cache(maxsize=4096)
def owner_of(name: str, role: str, chosen: str | None = None) -> str | None:
    """Whose `role` a tier holds: "Ann" for "Ann - words", "" for "words", and None for "notes"."""
    name = name.strip(" \t\"'")
    if not chosen and name.lower() in _WHOLE_NAMES[role]:
        return ""
    title = re.escape(chosen) if chosen else _ROLES[role]
    pattern = rf"(?:{title})|(.+?){_BETWEEN}(?:{title})|(?:{title}){_BETWEEN}(.+)"
    match = re.fullmatch(pattern, name[:200], re.IGNORECASE)
    return match and (match[1] or match[2] or "")
