"""Who speaks in a file, going by its path."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence

from lenite.ingest.corpora.folders import telling_folders
from lenite.ingest.short_lists import some
from lenite.schema.errors import InputError

TIMIT_SPEAKER = re.compile(
    r"(?:^|/)(?:dr(?P<dialect>[1-8])[-/])?(?P<sex>[fm])(?P<id>[a-z]{3}\d)$", re.IGNORECASE
)
TIMIT_SENTENCE = re.compile(r"s[aix]\d{1,4}", re.IGNORECASE)
_LIBRISPEECH = re.compile(r"(\d+)[-_](\d+)[-_]\d{4,6}(?:_\d{6})?")
_BUCKEYE = re.compile(r"(s[0-4]\d)0\d[ab]")
SESSION = re.compile(r"(ses|sess|session|day|visit|take|block|task|part|chapter)[-_ ]?\d+", re.IGNORECASE)


def speakers_by_path(
    names: Sequence[str], speaker_from: str, root: str, by_file: Collection[str] = ()
) -> tuple[dict[str, str], list[str]]:
    """Each recording's speaker, and warnings. `root` is the name of the corpus folder itself.

    `speaker_from` is `auto`, `folder`, `top`, `file`, `prefix` or a regular expression with one group.
    Under `auto`, each of `by_file` is a speaker of its own, whatever folder it is in.
    """
    match speaker_from:
        case "auto":
            return _automatic({name: name if name in by_file else _place(name, root) for name in names})
        case "folder":
            return {name: f"{root}/{name}".split("/")[-2] for name in names}, []
        case "top":
            return {name: name.partition("/")[0] if "/" in name else root for name in names}, []
        case "file":
            return {name: name.rpartition("/")[2] for name in names}, []
        case "prefix":
            return {name: prefix_of(name) for name in names}, []
    return _by_pattern(names, speaker_from), []


def prefix_of(name: str) -> str:
    stem = name.rpartition("/")[2]
    return re.split("[-_ .]", stem)[0] or stem


def _by_pattern(names: Sequence[str], expression: str) -> dict[str, str]:
    remedy = "Give auto, folder, top, file, prefix, or a regular expression with one group, such as '_(..)$'."
    try:
        pattern = re.compile(expression)
    except re.error as error:
        raise InputError("--speaker-from", f'"{expression}" cannot be read ({error}). {remedy}') from None
    if pattern.groups != 1:
        raise InputError("--speaker-from", f'"{expression}" is not understood. {remedy}')
    speakers = {name: match[1] for name in names if (match := pattern.search(name)) and match[1]}
    if missed := [name for name in names if name not in speakers]:
        raise InputError("--speaker-from", f'"{expression}" finds no speaker in {some(missed, 3)}. Widen it.')
    return speakers


def _automatic(places: dict[str, str]) -> tuple[dict[str, str], list[str]]:
    sharing = defaultdict(set)
    for place in places.values():
        sharing[place.rpartition("/")[2]].add(place)
    short = {place: last if len(group) == 1 else place for last, group in sharing.items() for place in group}
    warnings = []
    if clashes := sorted(place for group in sharing.values() if len(group) > 1 for place in group):
        warnings.append(
            f"Folders that share a name count as different speakers: {some(clashes)}. "
            "If that is wrong, give --speaker-from folder or --speaker-from top."
        )
    loose = [name for name in places if places[name] == name.rpartition("/")[2]]
    prefixes = set(map(prefix_of, loose))
    if (
        prefixes
        and len(loose) >= 2 * len(prefixes)
        and all(re.search("[-_ ]", places[name]) for name in loose)
    ):
        warnings.append(
            f"Each of {len(loose):,} files counts as a speaker of its own. "
            f"If names such as {places[loose[0]]} begin with the speaker, give --speaker-from prefix, "
            "or intervals will be too narrow."
        )
    return {name: short[place] for name, place in places.items()}, warnings


def _place(name: str, root: str) -> str:
    """The path of whatever stands for the speaker."""
    folder, _, stem = name.rpartition("/")
    above = f"{root}/{folder}".strip("/").split("/")
    if (match := _LIBRISPEECH.fullmatch(stem)) and (not folder or above[-1] in match.groups()):
        return match[1]
    if match := _BUCKEYE.fullmatch(stem):
        return match[1]
    if TIMIT_SENTENCE.fullmatch(stem) and TIMIT_SPEAKER.search(above[-1]):
        return above[-1]
    folders = telling_folders(name)
    while len(folders) > 1 and SESSION.fullmatch(folders[-1]):
        folders.pop()
    return "/".join(folders) or stem
