-- A rule that `lenite discover` proposed. A run replaces those of its rule set and attribute.
CREATE TABLE discovery (
    rule_set_id INTEGER NOT NULL,
    revision BIGINT NOT NULL,  -- The study's revision when its tokens were read.
    position INTEGER NOT NULL,  -- Its place in the run's list, from 0.
    rule VARCHAR NOT NULL,  -- A name that the rule set does not use.
    notation VARCHAR NOT NULL,  -- Its lines in the rule language, with that name.
    evidence VARCHAR NOT NULL,  -- What it was found in: transcriptions or audio.
    attribute VARCHAR,  -- NULL for all speakers.
    value VARCHAR,  -- The group that it marks.
    support BIGINT NOT NULL,  -- How often the change was heard.
    sites BIGINT NOT NULL,  -- How often it could have been.
    rate DOUBLE NOT NULL,  -- Support over sites.
    others_rate DOUBLE,  -- The same among the speakers outside the group.
    speakers BIGINT NOT NULL,  -- How many speakers made the change.
    words BIGINT NOT NULL,  -- In how many different words.
    gain DOUBLE NOT NULL,  -- The log likelihood that it adds on speakers left out, in bits.
    examples VARCHAR NOT NULL,  -- Its commonest words, as derived and as heard.
    found_at TIMESTAMP NOT NULL  -- In UTC.
);
