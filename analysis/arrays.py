"""Columns of numbers between NumPy and SQL."""

from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from lenite.schema.statements import Connection, registered, run_script

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.signedinteger[Any]]
Flags = NDArray[np.bool_]
Columns = dict[str, NDArray[Any]]
Sparse = Any
"""SciPy's `csr_array`. A plain `import scipy` loads each part on first use, so stored rates print at once."""


def sparse(*parts: Any, **options: Any) -> Sparse:
    return scipy.sparse.csr_array(*parts, **options)


def fetch_columns(db: Connection, script: str, **parameters: object) -> Columns:
    return {
        name: np.asarray(column) for name, column in run_script(db, script, **parameters).fetchnumpy().items()
    }


def offer_columns(db: Connection, table: str, **columns: NDArray[Any]) -> None:
    """Make the arrays a temporary table, whose statistics let DuckDB plan its joins well."""
    with registered(
        db, offered_columns={name: np.ascontiguousarray(column) for name, column in columns.items()}
    ):
        db.execute(f"CREATE OR REPLACE TEMP TABLE {table} AS FROM offered_columns")


def ratio(above: Floats, below: Floats, otherwise: Floats | float) -> Floats:
    return np.where(below > 0, above / np.where(below > 0, below, 1), otherwise)


def sorting(keys: Integers) -> Integers | slice:
    """An index that puts them in order, and that copies nothing if they are."""
    return slice(None) if (keys[:-1] <= keys[1:]).all() else np.argsort(keys, kind="stable")
