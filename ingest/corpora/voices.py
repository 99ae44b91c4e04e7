"""Who a voice is, going by what its file calls it and by where the file lies."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from lenite.ingest.corpora.speaker_paths import speakers_by_path
from lenite.ingest.short_lists import some

# Such a name says which voice of one file is meant, not who it is.
_ROLE = re.compile(
    r"(speaker|spk|spkr|channel|ch|talker|tier)[-_ ]?(0?[0-9]|[a-d])?|[a-d0-9]|interviewe[er][-_ ]?\d?"
    r"|participant|subject|informant|respondent|fieldworker|caller|agent|child|mother|father|left|right"
    r"|chi|mot|fat|inv|int|par|utt|utterance|unknown|default|none",
    re.IGNORECASE,
)
# An aligner that was told no speakers calls each "utt", and its output folder is not a speaker either.
_UNSORTED_OUTPUT = re.compile(
    r"(?:^|[-_ /])(?:mfa|fave|maus|aligned|alignments)(?:[-_ ][^/]*)?/[^/]*$", re.IGNORECASE
)
_LEAST_FILES_TO_DOUBT = 3


class Voice(NamedTuple):
    recording: str
    label: str = ""  # what the file itself calls the speaker, if anything
    listed: bool = False  # the label comes from a list of the whole corpus's speakers


def name_voices(voices: Sequence[Voice], root: str, speaker_from: str) -> tuple[dict[Voice, str], list[str]]:
    """Each voice's speaker, and warnings. `speaker_from` overrules the label of a file's only voice."""
    voices_in = Counter(voice.recording for voice in voices)

    def goes_by_path(voice: Voice) -> bool:
        overruled = speaker_from != "auto" and voices_in[voice.recording] == 1
        return not voice.label or overruled or (not voice.listed and bool(_ROLE.fullmatch(voice.label)))

    by_path = dict.fromkeys(filter(goes_by_path, voices))
    unsorted = {v.recording for v in by_path if v.label == "utt" and _UNSORTED_OUTPUT.search(v.recording)}
    names = list(dict.fromkeys(voice.recording for voice in by_path))
    owner, warnings = speakers_by_path(names, speaker_from, root, by_file=unsorted)
    speaker_of = {}
    lone_files = defaultdict(list)
    for voice in voices:
        alone = voices_in[voice.recording] == 1
        if voice not in by_path:
            speaker_of[voice] = voice.label
            if alone and not voice.listed:
                lone_files[voice.label].append(voice.recording)
        elif alone or not voice.label:
            speaker_of[voice] = owner[voice.recording]
        else:
            speaker_of[voice] = f"{owner[voice.recording]}/{voice.label}"
    for label, names in lone_files.items():
        if len(names) >= _LEAST_FILES_TO_DOUBT and len(lone_files) == 1 and label not in f"{root}/{names[0]}":
            warnings.append(
                f'The files {some(names, 3)} all call their speaker "{label}", and count as one person. '
                "If that is wrong, give --speaker-from file or --speaker-from folder."
            )
    return speaker_of, warnings
