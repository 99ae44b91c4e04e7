"""Asking a study questions in SQL."""

from collections.abc import Mapping, Sequence

import duckdb
import polars as pl

from lenite.methods.base import StudyFile
from lenite.schema.errors import StudyError
from lenite.schema.statements import sql_text


class Querying(StudyFile):
    def sql(
        self, query: str, parameters: Sequence[object] | Mapping[str, object] | None = None
    ) -> pl.DataFrame:
        """The rows of a query. The study is opened read-only; `parameters` fill its `?` or `$name`."""
        with self._reading() as db:
            try:
                result = db.sql(query, params=parameters)
                if result is None:
                    raise StudyError('That statement gives no rows. Try: lenite sql "FROM rule_rates"')
                return result.pl()
            except (duckdb.Error, pl.exceptions.PolarsError) as error:
                raise StudyError(str(error)) from error

    def status(self) -> pl.DataFrame:
        """One row that sums up the study."""
        return self.sql(sql_text("lenite", "status"))
