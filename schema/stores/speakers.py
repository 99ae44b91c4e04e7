"""Writing speaker sheets into a study."""

from collections.abc import Mapping

import polars as pl

from lenite.schema.definitions import create_speakers_view
from lenite.schema.statements import Connection, registered, run_script, scalar, sql_text
from lenite.schema.stores.ids import add_speakers, mark_changed
from lenite.schema.stores.left_out import recount

# A sheet's column of such a name is stored as sheet_NAME, since the `speakers` view has its own.
_TAKEN = {"speaker", "utterances", "tokens", "speech_seconds", "ms_per_phone", "tempo"}


def store_attributes(db: Connection, speakers: Mapping[str, Mapping[str, str]]) -> None:
    """A sheet replaces what its speakers had in its columns, and leaves other sheets' columns alone."""
    cells = pl.DataFrame(
        [
            (name, f"sheet_{attribute}" if attribute in _TAKEN else attribute, str(value))
            for name, row in speakers.items()
            for attribute, value in row.items()
        ],
        schema={"name": pl.String, "attribute": pl.String, "value": pl.String},
        orient="row",
    )
    add_speakers(db, cells["name"])
    summary = "SELECT sum(hash(speaker_id, attribute, value)) FROM speaker_attribute"
    before = scalar(db, summary)
    with registered(db, cells=cells):
        run_script(db, sql_text(__package__, "store_attributes"))
    if scalar(db, summary) != before:
        create_speakers_view(db)
        recount(db)
        mark_changed(db)
