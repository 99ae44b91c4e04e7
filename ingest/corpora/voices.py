"""Who a voice is, going by what its file calls it and by where the file lies."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from lenite.ingest.corpora.speaker_paths import SESSION, speakers_by_path
from lenite.ingest.short_lists import some
from lenite.ingest.transcripts.roles import is_numbered, is_role

# An aligner that was told no speakers calls each "utt", and its output folder is not a speaker either.
_UNSORTED_OUTPUT = re.compile(
    r"(?:^|[-_ /])(?:mfa|fave|maus|aligned|alignments)(?:[-_ ][^/]*)?/[^/]*$", re.IGNORECASE
)
_COUNTED = re.compile(r"([^\W\d_]+)[-_ #]{0,2}(\d{1,3})")
_LEAST_FILES_TO_DOUBT = 3


class Voice(NamedTuple):
    recording: str
    label: str = ""  # what the file itself calls the speaker, if anything
    listed: bool = False  # the label comes from a list of the whole corpus's speakers


def voices_with_roles(voices: Sequence[Voice]) -> set[Voice]:
    """Those whose label says which voice of its file is meant, not who it is.

    Codes such as S1 and S2 are roles if each interview numbers its voices afresh, and is not named for one.
    """
    voices = [voice for voice in voices if voice.label and not voice.listed]
    voices_in = Counter(voice.recording for voice in voices)
    series = defaultdict(list)
    for voice in voices:
        if code := _COUNTED.fullmatch(voice.label):
            series[code[1].lower()].append((voice, int(code[2])))
    roles = {voice for voice in voices if is_role(voice.label)}
    for own in series.values():
        in_paths = any(
            voice.label.lower() in re.split(r"[\W_]+", voice.recording.lower()) for voice, _ in own
        )
        most = max(voices_in[voice.recording] for voice, _ in own)
        firsts = Counter(number for _, number in own)
        afresh = max(firsts) <= most + 1 and max(firsts.values()) > 1
        if afresh and not in_paths and (most > 1 or len(firsts) == 1):
            roles.update(voice for voice, _ in own)
    return roles


def name_voices(voices: Sequence[Voice], root: str, speaker_from: str) -> tuple[dict[Voice, str], list[str]]:
    """Each voice's speaker, and warnings. `speaker_from` overrules the label of a file's only voice."""
    voices_in = Counter(voice.recording for voice in voices)
    roles = voices_with_roles(voices)

    def goes_by_path(voice: Voice) -> bool:
        overruled = speaker_from != "auto" and voices_in[voice.recording] == 1
        return not voice.label or overruled or voice in roles

    by_path = dict.fromkeys(filter(goes_by_path, voices))
    unsorted = {v.recording for v in by_path if v.label == "utt" and _UNSORTED_OUTPUT.search(v.recording)}
    names = list(dict.fromkeys(voice.recording for voice in by_path))
    owner, warnings = speakers_by_path(names, speaker_from, root, by_file=unsorted)
    sharing = Counter((owner[voice.recording], voice.label) for voice in by_path)
    speaker_of, parted = {}, []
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
            place = owner[voice.recording]
            one_sitting = SESSION.fullmatch(voice.recording.rpartition("/")[2]) and not is_numbered(
                voice.label
            )
            if speaker_from == "auto" and sharing[place, voice.label] > 1 and not one_sitting:
                place = voice.recording
                parted.append(f"{place}/{voice.label}")
            speaker_of[voice] = f"{place}/{voice.label}"
    if parted:
        warnings.append(
            f"These count as different people: {some(sorted(parted), 4)}. If a folder's files are of the same "
            "people, give --speaker-from folder, or a sheet with the columns file, speaker and name."
        )
    for label, names in lone_files.items():
        if len(names) >= _LEAST_FILES_TO_DOUBT and len(lone_files) == 1 and label not in f"{root}/{names[0]}":
            warnings.append(
                f'The files {some(names, 3)} all call their speaker "{label}", and count as one person. '
                "If that is wrong, give --speaker-from file or --speaker-from folder."
            )
    return speaker_of, warnings
