"""The root of lenite's errors. It lives here because every other part may import the rules."""


class LeniteError(Exception):
    """Something the user can put right. The message says what, where and how."""


class RuleError(LeniteError):
    """A rule set that cannot be read or applied."""


class TooManyDerivationsError(RuleError):
    """One base form has more derivations, or longer ones, than we are willing to list."""

    def __init__(self, word: str, rule: str, excess: str) -> None:
        super().__init__(word, rule, excess)
        self.word, self.rule, self.excess = word, rule, excess

    def __str__(self) -> str:
        return (
            f'"{self.word}" has {self.excess}, and rule {self.rule} adds the most. '
            "Give that rule a narrower context, or leave the word out."
        )
