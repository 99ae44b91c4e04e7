-- One way of recognising a corpus. Doing it again replaces it.
CREATE TABLE recognition (
    recognition_id INTEGER NOT NULL,
    corpus VARCHAR NOT NULL,  -- The folder's absolute path.
    rules VARCHAR NOT NULL,  -- A built-in set, a rule file's absolute path, or none.
    weights VARCHAR NOT NULL,  -- learned or uniform.
    model VARCHAR NOT NULL,  -- The acoustic model.
    lm VARCHAR NOT NULL,  -- The language model's absolute path.
    recognized_at TIMESTAMP NOT NULL  -- In UTC.
);

-- What was recognised in one utterance. It is no token, so no rate counts it.
CREATE TABLE hypothesis (
    recognition_id INTEGER NOT NULL,
    utterance VARCHAR NOT NULL,  -- Its name in a file of hypotheses.
    recording VARCHAR NOT NULL,
    speaker VARCHAR NOT NULL,
    start_time DOUBLE NOT NULL,
    end_time DOUBLE NOT NULL,
    reference VARCHAR NOT NULL,
    hypothesis VARCHAR NOT NULL,
    words INTEGER NOT NULL,
    substitutions INTEGER NOT NULL,
    deletions INTEGER NOT NULL,
    insertions INTEGER NOT NULL
);
