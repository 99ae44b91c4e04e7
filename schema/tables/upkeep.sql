-- Each format that the file has had. The highest is its present one.
CREATE TABLE schema_version (
    version INTEGER NOT NULL,  -- The format's number.
    applied_at TIMESTAMP NOT NULL  -- When the file took this format, in UTC.
);

-- The study's state, in one row.
CREATE TABLE study (
    rule_set_id INTEGER,  -- The rule set in use.
    revision BIGINT NOT NULL,  -- Rises with every change that could alter an estimate.
    tokens_stored BIGINT NOT NULL,  -- Tokens ever stored, so that no token's number is used twice.
    tokens_expanded BIGINT NOT NULL  -- The tokens up to this number have their derivations stored.
);

-- A folder of alignments made elsewhere.
CREATE TABLE ingested_folder (
    corpus_id INTEGER NOT NULL,
    options VARCHAR NOT NULL  -- The options that it was last given, as JSON. Later passes keep them.
);

-- A file of alignments made elsewhere, with any files that complete it.
CREATE TABLE ingested_file (
    file_id INTEGER NOT NULL,
    corpus_id INTEGER NOT NULL,
    path VARCHAR NOT NULL,  -- Where it was last seen.
    stamp VARCHAR NOT NULL,  -- Its size and times of change then.
    digest VARCHAR NOT NULL,  -- A hash of its content, by which it is known.
    settings VARCHAR NOT NULL,  -- A hash of the options that it was read with.
    offered VARCHAR[],  -- For a TextGrid that lenite exported, the rules that its tier `rules` names.
    ingested_at TIMESTAMP NOT NULL  -- When it was read, in UTC.
);

-- A voice in an ingested file, so that a new speaker sheet can be applied without reading the file.
CREATE TABLE ingested_voice (
    file_id INTEGER NOT NULL,
    recording VARCHAR NOT NULL,  -- The recording's name.
    label VARCHAR NOT NULL,  -- What the file calls the speaker, if anything.
    listed BOOLEAN NOT NULL,  -- Whether that comes from a list of all the corpus's speakers.
    speaker VARCHAR NOT NULL  -- The speaker that its tokens were stored under.
);

-- Whatever was set aside, and why.
CREATE TABLE problem (
    scope VARCHAR NOT NULL,  -- The check that found it. Its next pass replaces what it found before.
    path VARCHAR NOT NULL,
    line INTEGER,
    kind VARCHAR NOT NULL,
    reason VARCHAR NOT NULL,
    found_at TIMESTAMP NOT NULL
);

-- Whom the study leaves out, as given with --leave-out.
CREATE TABLE left_out (
    name VARCHAR NOT NULL  -- A speaker, a role such as interviewer, or attribute=value.
);

-- A token that would count if its speaker were not left out.
CREATE TABLE left_out_token (
    token_id BIGINT NOT NULL
);
