"""The files and folders that one pass looks at."""

import os
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

from lenite.schema.errors import InputError


class Scope:
    """The files and folders that a pass looks at, all in the corpus folder `root`."""

    def __init__(self, root: Path, paths: Iterable[Path]) -> None:
        self.root = root
        self.paths = {str(path) for path in paths}
        self._above = {str(parent) for path in self.paths for parent in Path(path).parents}

    def holds(self, path: str) -> bool:
        while path and path not in self.paths:
            path = path.rpartition(os.sep)[0]
        return bool(path) or os.sep in self.paths

    def leads_through(self, folder: str) -> bool:
        return folder in self._above or self.holds(folder)


def scopes_of(paths: Sequence[Path], known_roots: Collection[str]) -> list[Scope]:
    """A path inside a folder that was ingested before belongs to it, so that its names stay the same."""
    folders = {path for path in paths if path.is_dir()}
    roots = {*map(Path, known_roots), *folders}
    by_root = defaultdict(list)
    loose = []
    for path in dict.fromkeys(paths):
        if root := next((above for above in reversed((path, *path.parents)) if above in roots), None):
            by_root[root].append(path)
        elif path.exists():
            loose.append(path)
        else:
            raise InputError(path, "does not exist. Give a folder or a file of alignments.")
    if loose:
        by_root[Path(os.path.commonpath([path.parent for path in loose]))] += loose
    for root in by_root:
        if not root.is_dir():
            raise InputError(root, "does not exist. If it was moved, give its new place.")
    return [Scope(root, own) for root, own in by_root.items()]
