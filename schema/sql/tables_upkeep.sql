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

-- A file of alignments made elsewhere.
CREATE TABLE ingested_file (
    file_id INTEGER NOT NULL,
    path VARCHAR NOT NULL,  -- Where it was last seen.
    size BIGINT NOT NULL,  -- Its size in bytes then.
    modified_ns BIGINT NOT NULL,  -- Its modification time then, in nanoseconds.
    digest VARCHAR NOT NULL,  -- A hash of its content, by which it is known.
    ingested_at TIMESTAMP NOT NULL  -- When it was read, in UTC.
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

INSERT INTO study VALUES (NULL, 0, 0, 0);
