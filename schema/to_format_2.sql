-- From format 1 to format 2. Views, macros, comments and new tables follow their definitions and need nothing here.
-- A column is added last in its table's definition, with no NOT NULL, and here as
--     ALTER TABLE name ADD COLUMN IF NOT EXISTS column TYPE;
-- Statements that fill new tables and columns from the old ones go here too.

ALTER TABLE utterance ADD COLUMN IF NOT EXISTS automatic BOOLEAN DEFAULT false;

-- Format 1's fingerprints hashed a set's whole text.
ALTER TABLE rule_set ADD COLUMN IF NOT EXISTS identity VARCHAR;
UPDATE rule_set SET identity = text;

ALTER TABLE recording ADD COLUMN IF NOT EXISTS snr_db DOUBLE;
ALTER TABLE recording ADD COLUMN IF NOT EXISTS reverberation DOUBLE;
ALTER TABLE recording ADD COLUMN IF NOT EXISTS bandwidth_hz DOUBLE;
ALTER TABLE recording ADD COLUMN IF NOT EXISTS clipping DOUBLE;
ALTER TABLE recording ADD COLUMN IF NOT EXISTS low_cut_hz DOUBLE;

-- Format 1's intervals were of sampling error alone.
ALTER TABLE rule_probability ADD COLUMN IF NOT EXISTS sampling_low DOUBLE;
ALTER TABLE rule_probability ADD COLUMN IF NOT EXISTS sampling_high DOUBLE;
ALTER TABLE rule_probability ADD COLUMN IF NOT EXISTS basis VARCHAR;
ALTER TABLE rule_probability ADD COLUMN IF NOT EXISTS model_error DOUBLE[];
ALTER TABLE rule_probability ADD COLUMN IF NOT EXISTS impairments DOUBLE[];
ALTER TABLE rule_probability ADD COLUMN IF NOT EXISTS model_probability DOUBLE;
UPDATE rule_probability
SET sampling_low = low, sampling_high = high,
    basis = if(EXISTS (FROM alignment_run SEMI JOIN recording USING (alignment_run_id) WHERE rule_set_id IS NOT NULL), 'model', 'ingested')
WHERE basis IS NULL AND probability IS NOT NULL;
