"""What must be in a study before tokens can be counted: rules, base forms and derivations."""

import logging
from collections.abc import Collection

from lenite.analysis.matching.stored_matches import match_tokens
from lenite.methods.base import PathLike, StudyFile
from lenite.rules import RuleSet
from lenite.jobs.steps.derivations import expansions
from lenite.schema.records import Problem
from lenite.schema.statements import scalar, sql_text
from lenite.schema.stores.derivations import store_expansion, wanted
from lenite.schema.stores.lexicon import (
    Lexicon,
    StoredLexicon,
    add_fallback_forms,
    base_forms,
    dictionary_digests,
    has_source,
    replace_source,
)
from lenite.schema.stores.problems import replace_problems
from lenite.schema.stores.rule_sets import StoredRules, rules_in_use, use_rules

DEFAULT_RULES = "english"
WORDS_SHOWN = 8

log = logging.getLogger("lenite")


class Preparing(StudyFile):
    def _choose_rules(self, name_or_path: PathLike | None = None) -> StoredRules:
        """Put these rules to use. With none named, keep the study's."""
        from lenite.ingest.rule_files import load_rules

        if name_or_path is None and self._access.exists():
            with self._reading() as db:
                if in_use := rules_in_use(db):
                    return in_use
        rules = load_rules(DEFAULT_RULES if name_or_path is None else str(name_or_path))
        with self._writing() as db:
            return use_rules(db, rules)

    def _add_cmudict(self, rules: RuleSet) -> None:
        """The default dictionary, unless it was replaced or removed, or the rules are in other phones."""
        from lenite.ingest.dictionaries import cmudict

        with self._reading() as db:
            needed = not has_source(db, "CMU") and not rules.own_phones
        if needed:
            entries = cmudict().entries
            with self._writing() as db:
                replace_source(db, "CMU", entries)

    def _lexicon_for(self, words: Collection[str], rules: RuleSet) -> Lexicon:
        """The base forms of these words, made up and stored for those that no dictionary has."""
        from lenite.ingest.g2p import GUESSED, pronounce
        from lenite.ingest.transcripts.words import is_mark

        self._add_cmudict(rules)
        with self._reading() as db:
            lexicon = base_forms(db, words)
            unknown = sorted(word for word in words if word not in lexicon and not is_mark(word))
            if not unknown:
                return lexicon
            known = StoredLexicon(db)
        made_up = pronounce(unknown, known, letter_to_sound=not rules.own_phones)
        if not any(made_up.values()):
            return lexicon
        with self._writing() as db:
            for source, entries in made_up.items():
                add_fallback_forms(db, source, entries, "guessed" if source == GUESSED else "underlying")
            return lexicon | base_forms(db, unknown)

    def _expand_tokens(self, *, all_words: bool = False, jobs: int | None = None) -> StoredRules:
        """Store the derivations that the tokens need under the rules in use."""
        stored = self._choose_rules()
        with self._reading() as db:
            expanded, tokens = db.execute("SELECT tokens_expanded, tokens_stored FROM study").fetchall()[0]
            if expanded == tokens and not all_words:
                return stored
            words = wanted(db, stored.rule_set_id, all_words=all_words)
            dictionaries = dictionary_digests(db)
        for expansion in expansions(words, stored.rules, jobs):
            with self._writing() as db:
                if dictionary_digests(db) == dictionaries:
                    store_expansion(db, stored.rule_set_id, expansion)
            for reason in expansion.too_many["reason"].unique(maintain_order=True).head(WORDS_SHOWN):
                log.warning(reason)
        with self._writing() as db:
            if dictionary_digests(db) == dictionaries:
                db.execute(
                    "UPDATE study SET tokens_expanded = ? WHERE rule_set_id = ?", [tokens, stored.rule_set_id]
                )
                return stored
        return self._expand_tokens(all_words=all_words, jobs=jobs)  # A dictionary was changed meanwhile.

    def _prepare(self, rules: PathLike | None = None) -> StoredRules:
        """Make every token countable under these rules, or under the study's."""
        self._access.require()
        if rules is not None:
            self._choose_rules(rules)
        while not match_tokens(self._access, stored := self._expand_tokens()):
            pass  # Another process changed the study meanwhile.
        return stored

    def _list_unknown_words(self) -> None:
        from lenite.ingest.transcripts.words import is_mark

        with self._writing() as db:
            unknown = [
                row
                for row in db.execute(sql_text("lenite", "unknown_words")).fetchall()
                if not is_mark(row[1])
            ]
            replace_problems(db, "words", [_unknown_word(*row) for row in unknown])
            tokens = scalar(db, "SELECT sum(tokens) FROM utterance")
        if unknown:
            log.info(
                "Words in no dictionary, and not counted: %d (%.1f%% of the tokens), such as %s. "
                "The view `problems` lists them.",
                len(unknown),
                100 * sum(row[2] for row in unknown) / tokens,
                ", ".join(row[1] for row in unknown[:WORDS_SHOWN]),
            )


def _unknown_word(path: str, word: str, tokens: int, guess: str | None) -> Problem:
    taken = f'guessed to be "{guess}"' if guess else "taken as unknown speech"
    return Problem(
        path,
        "unknown word",
        f'"{word}" ({tokens} in all) is in no dictionary. It is {taken}, and left out of the counts. '
        "Correct its spelling, or add it with `lenite lexicon add`.",
    )
