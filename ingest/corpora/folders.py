"""The files below a folder, under the names that a study gives them."""

import os
import re
import unicodedata
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from lenite.schema.records import Problem

AUDIO = (  # best first
    *("wav", "flac", "sph", "nist", "aiff", "aif", "au", "w64", "caf"),
    *("opus", "ogg", "oga", "mp3", "m4a", "aac", "mka", "wma"),
    *("mp4", "m4v", "mov", "mkv", "webm", "wmv", "avi", "mpg", "mts", "3gp", "amr"),
)
MAX_DEPTH = 40

_BY_KIND = re.compile(
    r"(wave?s?|flacs?|mp3s?|sph)\d*|audio|sounds?|clips|recordings|data|txt|texts?|labs?|transcript(ion)?s?"
    r"|text_?grids?|aligned|alignments?|annotations?|output",
    re.IGNORECASE,
)


class File(NamedTuple):
    path: str
    name: str  # below the folder, with forward slashes and no extension
    extension: str  # in lower case, without the dot

    @property
    def stem(self) -> str:
        return self.name.rpartition("/")[2]

    @property
    def folder(self) -> str:
        return self.name.rpartition("/")[0]


def file_at(path: str, folder: str = "") -> File:
    filename = unicodedata.normalize("NFC", path.rpartition(os.sep)[2])
    stem, dot, extension = filename.rpartition(".")
    if not dot:
        return File(path, folder + filename, "")
    return File(path, folder + stem, extension.lower().partition(",")[0])  # BAS numbers copies: "a.par,2"


def list_files(root: Path, enter: Callable[[str], bool] = bool) -> tuple[list[File], list[Problem]]:
    """Every file but the hidden ones, in order of name. A folder reached by two links is listed once.

    Folders whose path `enter` refuses are left out.
    """
    files, problems = [], []
    seen = set()
    pending = [(str(root), "")]
    for folder, prefix in pending:  # grows as we go
        try:
            status = Path(folder).stat()
            with os.scandir(folder) as listing:
                entries = sorted(listing, key=lambda entry: (entry.is_symlink(), entry.name))
        except OSError as error:
            problems.append(
                Problem(folder, "file", f"cannot be listed ({error.strerror}). Check its permissions.")
            )
            continue
        if (status.st_dev, status.st_ino) in seen:
            continue
        seen.add((status.st_dev, status.st_ino))
        for entry in entries:
            if entry.name.startswith((".", "~$", "__MACOSX")):
                continue
            if not entry.name.isprintable() and re.search("[\udc80-\udcff]", entry.name):
                shown = os.fsencode(entry.path).decode(errors="backslashreplace")
                problems.append(Problem(shown, "file", "has a name that is not UTF-8. Rename it."))
            elif _is_file(entry):
                files.append(file_at(entry.path, prefix))
            elif not os.path.isdir(entry.path):  # noqa: PTH112 (never raises)
                problems.append(Problem(entry.path, "file", "is a broken link or a special file. Remove it."))
            elif prefix.count("/") >= MAX_DEPTH:
                problems.append(Problem(entry.path, "file", f"is over {MAX_DEPTH} folders deep. Move it up."))
            elif enter(entry.path):
                pending.append((entry.path, f"{prefix}{unicodedata.normalize('NFC', entry.name)}/"))
    return sorted(files, key=lambda file: (file.name, file.path)), problems


def _is_file(entry: os.DirEntry[str]) -> bool:
    try:
        return entry.is_file()
    except OSError:  # a link that leads to itself
        return False


def telling_folders(name: str) -> list[str]:
    """The folders above a recording, less those such as `wav/` that only sort files by kind."""
    return [folder for folder in name.split("/")[:-1] if not _BY_KIND.fullmatch(folder)]


class Companions:
    """Finds the files that go with a recording: beside it, or in a parallel folder (`wav/`, `txt/`)."""

    def __init__(self, files: Iterable[File]) -> None:
        self._exact: dict[tuple[str, str], File] = {}
        self._loose: dict[tuple[str, str], File | None] = {}  # None where several would fit
        for file in files:
            self._exact.setdefault((file.name, file.extension), file)
            key = (self._loose_name(file.name), file.extension)
            self._loose[key] = None if key in self._loose else file

    def find(self, name: str, extensions: Iterable[str]) -> list[File]:
        """In the order of `extensions`."""
        if not self._exact:
            return []
        loose = self._loose_name(name)
        found = (self._exact.get((name, kind)) or self._loose.get((loose, kind)) for kind in extensions)
        return [file for file in found if file]

    @staticmethod
    def _loose_name(name: str) -> str:
        return "/".join([*telling_folders(name), name.rpartition("/")[2]]).lower()
