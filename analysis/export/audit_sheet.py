"""The sheet on which a listener codes a sample."""

import io

import polars as pl
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.worksheet.datavalidation import DataValidation

from lenite.analysis.export.safe_csv import as_text_cells
from lenite.schema.stores.audits import ANSWERS

SUFFIXES = (".csv", ".tsv", ".xlsx")


def sheet_of(drawn: pl.DataFrame) -> pl.DataFrame:
    return drawn.select(
        *("token_id", "rule", "place", "recording", "speaker", "word"),
        pl.col("start_time", "end_time").round(3),
        "question",
        applied=pl.lit(None, pl.String),
    )


def sheet_bytes(sheet: pl.DataFrame, suffix: str) -> bytes:
    if suffix != ".xlsx":
        return as_text_cells(sheet).write_csv(separator="\t" if suffix == ".tsv" else ",").encode()
    book, file = Workbook(), io.BytesIO()
    page = book.worksheets[0]
    for line, values in enumerate([sheet.columns, *sheet.rows()], 1):
        for column, value in enumerate(values, 1):
            if isinstance(value, str):
                page.cell(
                    line, column, ILLEGAL_CHARACTERS_RE.sub("", value)
                ).data_type = "s"  # never a formula
            else:
                page.cell(line, column, value)
    choices = DataValidation(type="list", formula1=f'"{",".join(ANSWERS)}"')
    choices.add(f"J2:J{len(sheet) + 1}")
    page.add_data_validation(choices)
    page.column_dimensions["I"].width, page.freeze_panes = 100, "A2"
    book.save(file)
    return file.getvalue()
