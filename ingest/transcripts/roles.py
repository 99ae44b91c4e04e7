"""Labels that say which voice of one file is meant, not who it is."""

import re

_NUMBER = r"[-_ #]{0,2}(?:0?\d|[a-f]|one|two|three|four)"
_NUMBERED = re.compile(
    r"(?:(?:unknown|unidentified|male|female)[-_ ])?(?:speaker|spk|spkr|channel|ch|talker|tier|voice|person|guest)"
    rf"(?:{_NUMBER})?|[a-d0-9]|utt|utterance|unknown|default|none|left|right",
    re.IGNORECASE,
)
_PART = re.compile(
    r"(?:interviewe[er]|participant|subject|informant|respondent|fieldworker|caller|agent|child|mother|father"
    r"|researcher|investigator|experimenter|moderator|facilitator|host|narrator|teacher|student|doctor|patient"
    rf"|consultant|man|woman|male|female|husband|wife|parent|mum|mom|dad|friend|me)(?:{_NUMBER})?"
    r"|(?:chi|mot|fat|inv|int|par|exp|iv|ivr|iver|ir|ie|fw|resp)[-_ ]?\d?|[fimpqrs]",
    re.IGNORECASE,
)
CODE = re.compile(r"([a-z]{1,3})[-_ ]?(\d{1,2})", re.IGNORECASE)
"""Such as S1 or P07, which may count the voices of a file or the people of a study."""


def is_numbered(label: str) -> bool:
    """Such as "Speaker 1" or "SPEAKER_00"."""
    return bool(_NUMBERED.fullmatch(label))


def is_role(label: str) -> bool:
    """Also such as "Interviewer"."""
    return is_numbered(label) or bool(_PART.fullmatch(label))
