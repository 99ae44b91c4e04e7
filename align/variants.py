"""A word's surface forms in one context, packed for the second pass."""

from collections.abc import Iterable, Mapping

from lenite.rules import Form, LeniteError

END = 255  # after each variant's phones


class Variants:
    """In order, so that neighbours share their beginnings, as the branches of a trie do.

    With `either_schwa`, no two variants differ only in ax against ix, so each of these stands for both.
    """

    __slots__ = ("either_schwa", "names", "packed")

    def __init__(self, word: str, forms: Iterable[Form], columns: Mapping[str, int]) -> None:
        ordered = sorted(set(forms))
        self.names = [" ".join(form) for form in ordered]
        plain = {name.replace("ix", "ax") for name in self.names}
        self.either_schwa = len(plain) == len(ordered) and any("ax" in name.split() for name in plain)
        try:
            self.packed = b"".join([bytes([*map(columns.__getitem__, form), END]) for form in ordered])
        except KeyError as error:
            raise unknown_phone(word, error.args[0]) from None


def unknown_phone(word: str, phone: str) -> LeniteError:
    return LeniteError(
        f'"{word}" can be pronounced with "{phone}", a phone that the acoustic model does not have. '
        "Write the rules and the dictionary with the model's phones, or align with another tool "
        "and use `lenite ingest`."
    )
