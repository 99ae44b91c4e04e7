"""A word's surface forms in one context, packed for the second pass."""

from collections.abc import Iterable, Mapping

from lenite.rules import Form, LeniteError

END = 255  # after each variant's phones


class Variants:
    """In order, so that neighbours share their beginnings, as the branches of a trie do."""

    __slots__ = ("names", "packed")

    def __init__(self, word: str, forms: Iterable[Form], columns: Mapping[str, int]) -> None:
        ordered = sorted(set(forms))
        self.names = [" ".join(form) for form in ordered]
        try:
            self.packed = b"".join([bytes([*map(columns.__getitem__, form), END]) for form in ordered])
        except KeyError as error:
            raise unknown_phone(word, error.args[0]) from None

    @property
    def either_schwa(self) -> bool:
        """No two variants differ only in ax against ix, so each of these stands for both."""
        plain = {name.replace("ix", "ax") for name in self.names}
        return len(plain) == len(self.names) and any("ax" in name.split() for name in plain)


def unknown_phone(word: str, phone: str) -> LeniteError:
    return LeniteError(
        f'"{word}" can be pronounced with "{phone}", a phone that the acoustic model does not have. '
        "Write the rules and the dictionary with the model's phones, or align with another tool "
        "and use `lenite ingest`."
    )
