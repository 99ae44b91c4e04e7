"""The root of lenite's errors. It lives here because every other part may import the rules."""


class LeniteError(Exception):
    """Something the user can put right. The message says what, where and how."""


class RuleError(LeniteError):
    """A rule set that cannot be read or applied."""
