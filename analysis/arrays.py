"""Columns of numbers between NumPy and SQL."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np
import scipy
from numpy.typing import NDArray

from lenite.schema.statements import Connection, registered

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Columns = dict[str, NDArray[Any]]
Sparse = Any
"""SciPy's `csr_array`. A plain `import scipy` loads each part on first use, so stored rates print at once."""

THREADS = min(4, os.cpu_count() or 1)
MOST_CODES_LISTED = 2**24
"""Past this, codes are numbered by sorting them and not through a table of all that could occur."""

Part = TypeVar("Part")
Result = TypeVar("Result")


def sparse(*parts: Any, **options: Any) -> Sparse:
    return scipy.sparse.csr_array(*parts, **options)


def fetch_columns(db: Connection, statement: str, **parameters: object) -> Columns:
    """Through a relation, which fetches several times as fast as `execute` does."""
    rows = db.sql(statement, params=parameters or None).fetchnumpy()
    return {name: np.asarray(column) for name, column in rows.items()}


def offer_columns(db: Connection, table: str, **columns: NDArray[Any]) -> None:
    """Make the arrays a temporary table, whose statistics let DuckDB plan its joins well."""
    with registered(
        db, offered_columns={name: np.ascontiguousarray(column) for name, column in columns.items()}
    ):
        db.execute(f"CREATE OR REPLACE TEMP TABLE {table} AS FROM offered_columns")


def ratio(above: Floats, below: Floats, otherwise: Floats | float) -> Floats:
    return np.where(below > 0, above / np.where(below > 0, below, 1), otherwise)


def firsts(sizes: Integers) -> Integers:
    """Where parts of these sizes start when laid end to end, and last where they end."""
    starts = np.zeros(len(sizes) + 1, int)
    np.cumsum(sizes, out=starts[1:])
    return starts


def numbered(codes: Integers) -> tuple[Integers, Integers]:
    """The distinct codes in order, and each code's place among them."""
    least, most = int(codes.min(initial=0)), int(codes.max(initial=0))
    if most - least >= MOST_CODES_LISTED:
        distinct, places = np.unique(codes, return_inverse=True)
        return distinct, places.astype(np.int32)
    occurs = np.zeros(most - least + 1, dtype=bool)
    occurs[codes := codes - least if least else codes] = True
    return np.flatnonzero(occurs) + least, (np.cumsum(occurs, dtype=np.int32) - 1)[codes]


def in_threads(work: Callable[[Part], Result], parts: Iterable[Part]) -> list[Result]:
    """NumPy and compiled loops let go of the interpreter while they work."""
    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(work, parts))
