"""The collapsed lexicon as flat arrays: a setting has variants, a variant has terms, and a term's path has tags."""

from typing import NamedTuple

import numpy as np
import polars as pl

from lenite.analysis import em
from lenite.analysis.arrays import Columns, Floats, Integers, fetch_columns, firsts, numbered, sparse
from lenite.rules.ranges import ranges
from lenite.schema.statements import Connection, scalar, split_statements, sql_text


class Terms(NamedTuple):
    """Each `first_` array says where the parts of each thing start, and at its end where the last thing's stop."""

    first_variant: Integers
    heard: Integers
    """Each variant's string, in `surface_form`."""

    first_term: Integers
    weight: Floats
    path: Integers
    first_tag: Integers
    tag: Integers
    """Twice its kind, plus 1 if the rule applied. A kind is a rule at a level."""

    first_kind: Integers
    kind: Integers
    """Those of each setting, in order."""


class Lexicon(NamedTuple):
    terms: Terms
    kinds: pl.DataFrame
    """Columns `rule_id` and `level`."""


def load_lexicons(db: Connection, processes: bool) -> tuple[Lexicon, Lexicon]:
    """With the rules' tags, and with the processes' too if they are asked for."""
    settings = scalar(db, "SELECT count(*) FROM em_setting")
    terms = fetch_columns(db, "SELECT variant_id, setting_id, heard_id, weight, path_id FROM em_term")
    order, first_term = em.sorting.by_key(terms["variant_id"], terms["variant_id"].max(initial=-1) + 1)
    variants = order[first_term[:-1]]
    first_variant = firsts(np.bincount(terms["setting_id"][variants], minlength=settings))
    shared = (
        first_variant,
        terms["heard_id"][variants],
        first_term,
        terms["weight"][order],
        terms["path_id"][order],
    )
    paths = fetch_columns(db, "SELECT setting_id, path_id FROM em_path")
    count = len(paths["path_id"])
    paths_of = sparse(
        (np.ones(count, bool), (paths["setting_id"], paths["path_id"])), shape=(settings, count)
    )

    def lexicon(tags: Columns) -> Lexicon:
        levels = np.int64(tags["level"].max(initial=0)) + 2
        codes, kind = numbered(tags["rule_id"] * levels + tags["level"] + 1)
        order, first_tag = em.sorting.by_key(tags["path_id"], count)
        kind = kind[order]
        kinds = paths_of @ sparse((np.ones(len(kind), bool), kind, first_tag), shape=(count, len(codes)))
        kinds.sort_indices()
        own = (
            first_tag,
            (2 * kind + tags["applied"][order]).view(np.uint32),
            kinds.indptr.astype(int),
            kinds.indices.astype(np.int32),
        )
        named = pl.DataFrame({"rule_id": (codes // levels).astype(np.int32), "level": codes % levels - 1})
        return Lexicon(Terms(*shared, *own), named)

    tags = fetch_columns(db, "SELECT path_id, rule_id, level, applied FROM em_tag WHERE level IS NOT NULL")
    rules = lexicon(tags)
    if not processes:
        return rules, rules
    more = _process_tags(db, count)
    return rules, lexicon({name: np.concatenate([tags[name], more[name]]) for name in tags})


def _process_tags(db: Connection, paths: int) -> Columns:
    """A process has tags too, which are counted but have no probability."""
    making, *questions = split_statements(sql_text(__package__, "process_places"))
    db.execute(making)
    places, held, done = (fetch_columns(db, question) for question in questions)
    place, shift = ranges(held["first"], held["places"]), np.zeros(paths, int)
    shift[held["path_id"]] = firsts(held["places"])[:-1] - held["first"]
    applied = np.zeros(len(place), bool)
    applied[shift[done["path_id"]] + done["place_id"]] = True
    tags = {name: column[place] for name, column in places.items()}
    return tags | {"path_id": np.repeat(held["path_id"], held["places"]), "applied": applied}
