-- A dictionary, or a way of making up pronunciations for words that no dictionary has.
CREATE TABLE source (
    source_id INTEGER NOT NULL,
    name VARCHAR NOT NULL,  -- As in tags, such as CMU.
    kind VARCHAR NOT NULL,  -- What its forms are: underlying, reduced, surface or guessed.
    fallback BOOLEAN NOT NULL,  -- Whether its forms give way when a dictionary has the word.
    writes VARCHAR[] NOT NULL,  -- The phones in its forms that otherwise only rules produce.
    digest VARCHAR NOT NULL  -- A hash of its entries.
);

-- A word of a dictionary or of a transcript.
CREATE TABLE word (
    word_id INTEGER NOT NULL,
    word VARCHAR NOT NULL  -- Its spelling, in lower case.
);

-- One source's pronunciation of a word, before any rule.
CREATE TABLE base_form (
    base_form_id INTEGER NOT NULL,
    word_id INTEGER NOT NULL,
    source_id INTEGER NOT NULL,
    phones VARCHAR NOT NULL  -- With stress digits, separated by spaces.
);

-- A set of rules that the study has used.
CREATE TABLE rule_set (
    rule_set_id INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    text VARCHAR NOT NULL,  -- The whole set, in the rule language.
    identity VARCHAR  -- What stands for it in recordings' fingerprints. New titles and processes leave it alone.
);

-- One rule of a set.
CREATE TABLE rule (
    rule_id INTEGER NOT NULL,
    rule_set_id INTEGER NOT NULL,
    position INTEGER NOT NULL,  -- Its place in the set, from 0.
    name VARCHAR NOT NULL,  -- As in tags, such as FL1.
    title VARCHAR NOT NULL,
    notation VARCHAR NOT NULL,  -- As written in the rule language.
    obligatory BOOLEAN NOT NULL,  -- An obligatory rule has no tags and no probability.
    validated BOOLEAN NOT NULL,  -- Whether labelled speech has shown that the acoustic model hears it.
    outputs VARCHAR[] NOT NULL  -- The phones that it writes.
);

-- Rules of a set that are counted as one. An optional rule that its set puts in no process is one by itself.
CREATE TABLE process (
    rule_id INTEGER NOT NULL,  -- Below 0, so that its rates are stored with the rules'.
    rule_set_id INTEGER NOT NULL,
    position INTEGER NOT NULL,  -- Its place among the set's processes, from 0.
    name VARCHAR NOT NULL,  -- Such as flapping.
    title VARCHAR NOT NULL,
    example VARCHAR NOT NULL,
    rules INTEGER[] NOT NULL,  -- The rule_id of each of its rules.
    phones VARCHAR[] NOT NULL  -- If any, only the places of these phones in base forms count.
);

-- The neighbours of a word, as far as the rules can tell them apart.
CREATE TABLE context (
    context_id INTEGER NOT NULL,
    before VARCHAR NOT NULL,  -- A phone that stands for its class; empty for a pause or where it cannot matter.
    after VARCHAR NOT NULL  -- The same, on the right.
);

-- The context that a word is in between two edge phones. A row means that its derivations are stored.
CREATE TABLE word_context (
    rule_set_id INTEGER NOT NULL,
    word_id INTEGER NOT NULL,
    before VARCHAR NOT NULL,  -- As in word_token.
    after VARCHAR NOT NULL,  -- As in word_token.
    context_id INTEGER NOT NULL
);

-- A string of phones that was derived or heard.
CREATE TABLE surface_form (
    surface_id INTEGER NOT NULL,
    phones VARCHAR NOT NULL  -- With no stress, separated by spaces.
);

-- One way through the rules, from a base form in a context to a surface form.
CREATE TABLE derivation (
    derivation_id BIGINT NOT NULL,
    rule_set_id INTEGER NOT NULL,
    word_id INTEGER NOT NULL,
    base_form_id INTEGER NOT NULL,
    context_id INTEGER NOT NULL,
    surface_id INTEGER NOT NULL
);

-- One choice in a derivation: +RULE or -RULE.
CREATE TABLE tag (
    derivation_id BIGINT NOT NULL,
    rule_id INTEGER NOT NULL,
    place SMALLINT NOT NULL,  -- The site's place in the base form, from 0.
    applied BOOLEAN NOT NULL
);
