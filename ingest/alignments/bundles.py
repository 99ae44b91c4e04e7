"""Which files in a folder are alignments, and which of them belong together. No file is opened."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lenite.ingest.corpora.folders import Companions, File
from lenite.ingest.tiers.records import INCOMPLETE
from lenite.schema.records import Problem

_SINGLE = {"textgrid": "TextGrid", "eaf": "ELAN", "par": "Partitur", "mlf": "MLF", "parquet": "Parquet"}
_SINGLE |= {"json": "JSON", "csv": "table", "tsv": "table"}
_PAIRED = {"TIMIT": ("phn", "wrd"), "Buckeye": ("phones", "words")}
_PREFERENCE = (*_PAIRED, *_SINGLE.values(), "CTM")  # where one recording comes in several formats
_CTM_ROLE = re.compile(r"(?P<phones>phone(?:me)?s?|phn)|(?P<words>words?|wrd)", re.IGNORECASE)
_KALDI_TABLES = ("phones.txt", "words.txt", "text", "utt2spk")

EXTENSIONS = (
    ".TextGrid, .eaf, .json, .phn with .wrd, .phones with .words, .ctm, .mlf, .par, .csv, .tsv or .parquet"
)


class Bundle(NamedTuple):
    """The files of one alignment."""

    format: str
    name: str
    paths: dict[str, str]  # by role

    @property
    def path(self) -> str:
        """The one that stands for them all."""
        return next(iter(self.paths.values()))


def find_bundles(files: Sequence[File]) -> tuple[list[Bundle], list[Problem]]:
    bundles = [
        Bundle(_SINGLE[file.extension], file.name, {"main": file.path})
        for file in files
        if file.extension in _SINGLE
    ]
    problems = []
    for format, pair in _PAIRED.items():
        halves = [file for file in files if file.extension in pair]
        companions = Companions(halves)
        for file in halves:
            if len(both := companions.find(file.name, pair)) < 2:
                other = pair[file.extension == pair[0]]
                reason = f"has no {file.stem}.{other} to go with it. Put that file beside it."
                problems.append(Problem(file.path, INCOMPLETE, reason))
            elif file.extension == pair[0]:
                bundles.append(Bundle(format, file.name, {"phones": file.path, "words": both[1].path}))
    bundles += _ctm_bundles(files)
    return sorted(bundles, key=lambda bundle: (bundle.name, _PREFERENCE.index(bundle.format))), problems


def recording_name(bundle: Bundle, part: str) -> str:
    """`part` is what a file of many recordings calls one. It is placed in the file's folder."""
    if not part:
        return bundle.name
    steps = [step for step in part.replace("\\", "/").split("/") if step not in ("", ".", "..", "*")]
    own = re.sub(r"\.(wav|flac|mp3|opus|ogg|sph|textgrid)$", "", "/".join(steps), flags=re.IGNORECASE)
    return f"{bundle.name.rpartition('/')[0]}/{own}".strip("/") or bundle.name


def _ctm_bundles(files: Sequence[File]) -> Iterator[Bundle]:
    groups: dict[str, dict[str, list[File]]] = defaultdict(lambda: defaultdict(list))
    for file in files:
        if file.extension == "ctm" or (file.name.endswith("ctm") and file.stem == "ctm"):
            whole = f"{file.stem} {file.extension}"
            groups[file.folder][re.sub(r"[\W_]+|ctm", "", _CTM_ROLE.sub("", whole))].append(file)
    if not groups:
        return
    by_name = {f"{file.name}.{file.extension}".rstrip("."): file.path for file in files}
    for folder, by_key in groups.items():
        pairs = list(by_key.values())
        if list(map(len, pairs)) == [1, 1] and any(_CTM_ROLE.search(pair[0].stem) for pair in pairs):
            pairs = [pairs[0] + pairs[1]]
        beside = {name: by_name.get(f"{folder}/{name}".lstrip("/")) for name in _KALDI_TABLES}
        tables = {name: path for name, path in beside.items() if path}
        for pair in pairs:
            ordered = sorted(pair, key=_phones_first)
            for members in [ordered] if len(pair) <= 2 else [[file] for file in ordered]:
                paths = {role: file.path for role, file in zip(("phones", "words"), members, strict=False)}
                yield Bundle("CTM", members[0].name, paths | tables)


def _phones_first(file: File) -> int:
    role = _CTM_ROLE.search(f"{file.stem} {file.extension}")
    return 1 if role is None else 0 if role["phones"] else 2
