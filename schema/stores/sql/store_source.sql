CREATE OR REPLACE TEMP TABLE offered_form AS
SELECT position, word_id, phones FROM forms
WHERE NOT $fallback OR word_id NOT IN (SELECT word_id FROM base_form);

-- A dictionary drops its own old entries, and the forms that were made up for its words.
CREATE OR REPLACE TEMP TABLE dropped_form AS
SELECT base_form_id, word_id FROM base_form ANTI JOIN offered_form USING (word_id, phones)
WHERE NOT $fallback AND source_id = $source_id
UNION
SELECT base_form_id, word_id FROM base_form SEMI JOIN offered_form USING (word_id)
WHERE source_id IN (SELECT source_id FROM source WHERE fallback AND source_id <> $source_id);

CREATE OR REPLACE TEMP TABLE added_form AS
SELECT * FROM offered_form ANTI JOIN (FROM base_form WHERE source_id = $source_id) USING (word_id, phones);

-- A word's contexts depend on all its base forms, so a word that changed is expanded anew.
CREATE OR REPLACE TEMP TABLE changed_word AS
SELECT word_id FROM dropped_form UNION SELECT word_id FROM added_form;

UPDATE study SET tokens_expanded = 0 WHERE EXISTS (FROM changed_word);
DELETE FROM tag
WHERE derivation_id IN (SELECT derivation_id FROM derivation SEMI JOIN changed_word USING (word_id));
DELETE FROM derivation WHERE word_id IN (FROM changed_word);
DELETE FROM word_context WHERE word_id IN (FROM changed_word);
DELETE FROM surface_match WHERE word_id IN (FROM changed_word);
DELETE FROM base_form WHERE base_form_id IN (SELECT base_form_id FROM dropped_form);

INSERT INTO base_form
SELECT (SELECT coalesce(max(base_form_id), 0) FROM base_form) + row_number() OVER (ORDER BY position),
       word_id, $source_id, phones
FROM added_form;

DELETE FROM source WHERE source_id = $source_id;

INSERT INTO source
SELECT $source_id, $name, $kind, $fallback, list_sort(coalesce(list(DISTINCT rtrim(label, '012')), [])), $digest
FROM (
    SELECT DISTINCT unnest(string_split(phones, ' ')) AS label FROM base_form
    WHERE source_id = $source_id AND regexp_matches(phones, array_to_string($derived_phones, '|'))  -- only for speed
)
WHERE list_contains($derived_phones, rtrim(label, '012'));
