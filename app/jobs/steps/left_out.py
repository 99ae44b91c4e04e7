"""Choosing whom a study leaves out, and saying who that came to."""

import logging

from lenite.arguments import Names
from lenite.ingest.short_lists import some
from lenite.schema.connections import StudyAccess, writing
from lenite.schema.statements import Connection
from lenite.schema.stores.left_out import leave_out, left_out

log = logging.getLogger("lenite")


def choose_left_out(access: StudyAccess, names: Names) -> None:
    if names is not None:
        with writing(access) as db:
            leave_out(db, names)


def tell_left_out(db: Connection) -> None:
    for name, speakers in left_out(db).items():
        if speakers:
            log.info("Left out, and not counted: %s.", some(speakers))
        else:
            known = some([speaker for (speaker,) in db.execute("SELECT speaker FROM speakers").fetchall()])
            log.warning('"%s" leaves out no one. Give --leave-out one of the speakers: %s.', name, known)
