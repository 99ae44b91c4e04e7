"""Reading many alignments into columns, on several cores when there are enough of them."""

import gc
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import NamedTuple

from lenite.ingest.alignments.reading import AlignmentFile, load, read_alignment
from lenite.ingest.alignments.records import cut_short
from lenite.ingest.corpora.voices import Voice
from lenite.ingesting.options import Options
from lenite.ingesting.planning import Pending, digest_of, size_in, stamp_of
from lenite.rules import RuleSet
from lenite.rules.errors import LeniteError
from lenite.running.pools import LocalPool, WorkerDiedError
from lenite.schema.batches import Batch, as_batch
from lenite.schema.errors import InputError
from lenite.schema.records import PAUSE, AlignedRecording, Alignment, Problem, Token

BYTES_IN_A_TASK = 4 * 2**20
FILES_IN_A_TASK = 500
LEAST_BYTES_FOR_WORKERS = 24 * 2**20  # below this, starting them takes longer than reading


class Task(NamedTuple):
    pending: Sequence[Pending]
    options: Options
    rules: RuleSet


class FileRead(NamedTuple):
    pending: Pending
    digest: str
    style: str
    offered: list[str] | None
    voices: list[Voice]

    @property
    def path(self) -> str:
        return self.pending.bundle.path

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(voice.recording for voice in self.voices))


class Read(NamedTuple):
    """In the batch, `file_id` is a place in `files`, and speakers are as the files name them."""

    files: list[FileRead]
    batch: Batch
    problems: list[Problem]


def read_all(pending: Sequence[Pending], options: Options, rules: RuleSet, jobs: int) -> Iterator[Read]:
    """In the order given, whichever worker finishes first."""
    tasks = [Task(group, options, rules) for group in _groups(pending)]
    if jobs == 1 or len(tasks) == 1 or sum(size_in(each.stamp) for each in pending) < LEAST_BYTES_FOR_WORKERS:
        yield from map(read_task, tasks)
        return
    with closing(LocalPool(min(jobs, len(tasks)))) as pool:
        futures = deque(pool.submit(read_task, task) for task in tasks)
        try:
            while futures:
                yield futures.popleft().result()
        except WorkerDiedError:
            raise LeniteError(
                "A process died while reading alignments. Free some memory, or lower --jobs."
            ) from None


def read_task(task: Task) -> Read:
    collecting = gc.isenabled()
    gc.disable()  # we make a great many tuples and no cycles, so the collector's passes would find nothing
    try:
        return _read(task)
    finally:
        if collecting:
            gc.enable()


def _read(task: Task) -> Read:
    alphabet = task.options.load_alphabet(task.rules)
    files: list[FileRead] = []
    recordings, owners, problems = [], [], []
    for pending in task.pending:
        bundle = pending.bundle
        try:
            contents = load(bundle)
            if stamp_of(bundle.paths.values()) != pending.stamp:
                raise cut_short(bundle.path)
            found = read_alignment(bundle, contents, task.options.tiers, alphabet)
        except InputError as error:
            problems.append(error.problem)
            continue
        recordings += [_with_units(part.recording, task.rules) for part in found.parts]
        owners += [len(files)] * len(found.parts)
        offered = None if found.offered is None else sorted(found.offered)
        files.append(FileRead(pending, digest_of(contents), found.style, offered, _voices(found)))
    return Read(files, as_batch(recordings, file_id=owners), problems)


def _groups(pending: Sequence[Pending]) -> Iterator[list[Pending]]:
    group, size = [], 0
    for each in pending:
        group.append(each)
        size += size_in(each.stamp)
        if size >= BYTES_IN_A_TASK or len(group) >= FILES_IN_A_TASK:
            yield group
            group, size = [], 0
    if group:
        yield group


def _voices(found: AlignmentFile) -> list[Voice]:
    voices = (
        Voice(part.recording.name, alignment.utterance.speaker, part.listed)
        for part in found.parts
        for alignment in part.recording.alignments
    )
    return list(dict.fromkeys(voices))


def _with_units(recording: AlignedRecording, rules: RuleSet) -> AlignedRecording:
    """Where a rule says "going to" may be "gonna", both spellings become one token of that unit."""
    if not rules.reductions:
        return recording
    return recording._replace(alignments=tuple(_joined(each, rules) for each in recording.alignments))


def _joined(alignment: Alignment, rules: RuleSet) -> Alignment:
    units: list[Token] = []
    run: list[Token] = []
    for token in alignment.tokens:
        run.append(token)
        if token.after == PAUSE or token is alignment.tokens[-1]:
            waiting = deque(run)
            for unit in rules.units(tuple(each.word for each in run)):
                size = len(unit.split()) if unit.startswith(f"{waiting[0].word} ") else 1
                parts = [waiting.popleft() for _ in range(size)]
                phones = tuple(phone for part in parts for phone in part.phones)
                first, last, counted = parts[0], parts[-1], all(part.counted for part in parts)
                units.append(
                    Token(unit, first.start, last.end, phones, first.before, last.after, (), counted)
                )
            run = []
    return alignment._replace(tokens=tuple(units))
