"""Creating tables and views, with the comments in their SQL stored as COMMENTs."""

import re
from importlib.resources import files

from lenite.schema.statements import Connection, identifier, literal, split_statements, sql_text

_HEAD = re.compile(r"\s*((?:--.*\n)+)CREATE (?:OR REPLACE )?(TABLE|VIEW) (\w+)")
_COLUMN = {
    "TABLE": re.compile(r"^    (\w+) .*?  -- (.+)$", re.MULTILINE),
    "VIEW": re.compile(r"^    (?:\S.*[ .])?(\w+),?  -- (.+)$", re.MULTILINE),
}


def create_tables(db: Connection) -> None:
    for name in _scripts("tables_"):
        _define(db, sql_text(__package__, name))


def create_views(db: Connection) -> None:
    """Views hold no data, so a migration ends by making them all anew."""
    create_speakers_view(db)
    for name in _scripts("views_"):
        _define(db, sql_text(__package__, name).replace("CREATE VIEW", "CREATE OR REPLACE VIEW"))


def create_speakers_view(db: Connection) -> None:
    """Its columns follow the speaker sheets, so it is made again when they change."""
    attributes = db.execute("SELECT DISTINCT attribute FROM speaker_attribute ORDER BY 1").fetchall()
    columns = " ".join(f"sheet[{literal(name)}] AS {identifier(name)}," for (name,) in attributes)
    template = sql_text(__package__, "speakers_view")
    db.execute(template.replace("{attributes}", columns))
    _comment(db, template)


def _scripts(prefix: str) -> list[str]:
    """Those about speech come first, since views of results build on them."""
    names = [file.name.removesuffix(".sql") for file in files("lenite.schema").joinpath("sql").iterdir()]
    return sorted((n for n in names if n.startswith(prefix)), key=lambda n: (not n.endswith("speech"), n))


def _define(db: Connection, script: str) -> None:
    db.execute(script)
    for statement in split_statements(script):
        _comment(db, statement)


def _comment(db: Connection, statement: str) -> None:
    if not (head := _HEAD.match(statement)):
        return
    lines, kind, name = head.groups()
    summary = " ".join(line.removeprefix("--").strip() for line in lines.splitlines())
    comments = [f"COMMENT ON {kind} {name} IS {literal(summary)}"]
    comments += [
        f"COMMENT ON COLUMN {name}.{identifier(column)} IS {literal(text)}"
        for column, text in _COLUMN[kind].findall(statement)
    ]
    db.execute(";".join(comments))
