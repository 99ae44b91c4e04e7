-- One random sample of a rule's sites. Nothing of it names a token, so it outlives realignment.
CREATE TABLE audit_draw (
    draw_id BIGINT NOT NULL,  -- Random, so that it is the same in any study that it is merged into.
    rule VARCHAR NOT NULL,  -- The name of a rule or of a process.
    is_process BOOLEAN NOT NULL,
    definition VARCHAR NOT NULL,  -- Its notation then. Answers say nothing of a rule that has been rewritten.
    attributes VARCHAR[] NOT NULL,  -- Those whose groups were sampled equally.
    drawn_at TIMESTAMP NOT NULL  -- In UTC.
);

-- Speech that a draw could have reached. A site's stratum is the sum of the parts here and in audit_context.
CREATE TABLE audit_stretch (
    draw_id BIGINT NOT NULL,
    recording_id INTEGER NOT NULL,
    speaker_id INTEGER,  -- NULL for a recording with one speaker, who may be renamed.
    start_time DOUBLE NOT NULL,  -- In seconds from the start of the recording.
    end_time DOUBLE NOT NULL,
    stratum BIGINT NOT NULL
);

-- A word, or a phone beside a site, that a draw could have reached.
CREATE TABLE audit_context (
    draw_id BIGINT NOT NULL,
    kind VARCHAR NOT NULL,  -- word, phone_before or phone_after.
    value VARCHAR NOT NULL,
    stratum BIGINT NOT NULL
);

-- A site that was drawn.
CREATE TABLE audit_site (
    draw_id BIGINT NOT NULL,
    position INTEGER NOT NULL,  -- In the draw's random order, from 0.
    sheet_token_id BIGINT NOT NULL,  -- The token's number then, as on the sheet.
    recording_id INTEGER NOT NULL,
    speaker_id INTEGER NOT NULL,
    word_id INTEGER NOT NULL,
    place SMALLINT NOT NULL,  -- In the base form, from 0.
    start_time DOUBLE NOT NULL,  -- The word's, then.
    end_time DOUBLE NOT NULL,
    question VARCHAR NOT NULL
);

-- One listener's answer for a site that was drawn.
CREATE TABLE audit_answer (
    draw_id BIGINT NOT NULL,
    position INTEGER NOT NULL,
    listener VARCHAR NOT NULL,
    weight DOUBLE,  -- 1, or 0 for no site, or NULL for unclear. A transcription may leave it in between.
    applied DOUBLE,  -- 1 for yes, 0 for no or no site, NULL for unclear. It is never above the weight.
    answered_at TIMESTAMP NOT NULL  -- In UTC.
);
