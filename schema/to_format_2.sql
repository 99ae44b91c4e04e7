-- From format 1 to format 2. Views, macros, comments and new tables follow their definitions and need nothing here.
-- A column is added last in its table's definition, with no NOT NULL, and here as
--     ALTER TABLE name ADD COLUMN IF NOT EXISTS column TYPE;
-- Statements that fill new tables and columns from the old ones go here too.

-- Format 1's fingerprints hashed a set's whole text.
ALTER TABLE rule_set ADD COLUMN IF NOT EXISTS identity VARCHAR;
UPDATE rule_set SET identity = text;
