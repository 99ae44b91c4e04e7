"""CSV that a spreadsheet cannot mistake for formulas."""

import polars as pl
import polars.selectors as cs

_FORMULA = r"^\s*[=+\-@]|^[\t\r]"
_NUMBER = r"^[+\-]?[0-9]+([.,][0-9]+)?$"


def as_text_cells(frame: pl.DataFrame) -> pl.DataFrame:
    """Put an apostrophe before each text, heading included, that a spreadsheet would compute."""
    headings = pl.DataFrame({"heading": frame.columns}).select(_guarded(pl.col("heading"))).to_series()
    guarded = frame.with_columns((cs.categorical() | cs.enum()).cast(pl.String))
    guarded = guarded.with_columns(_guarded(cs.string()).name.keep())
    return guarded.rename(dict(zip(frame.columns, headings, strict=True)))


def _guarded(text: pl.Expr) -> pl.Expr:
    risky = text.str.contains(_FORMULA) & ~text.str.contains(_NUMBER)
    return pl.when(~risky).then(text).otherwise(pl.lit("'") + text)
