"""This package's SQL."""

import polars as pl

from lenite.schema.statements import Connection, query, sql_text


def rows(db: Connection, script: str, **parameters: object) -> pl.DataFrame:
    return query(db, sql_text(__package__, script), **parameters)
