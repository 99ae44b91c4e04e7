-- One row for each word that was not aligned over the rules in use, with how well they explain it.
CREATE VIEW token_matches AS
WITH best AS (
    SELECT rule_set_id, alignment_run_id, word_id, context_id, heard_id, min(distance) AS distance,
           count(surface_id) AS forms, min(edits) AS edits
    FROM surface_match
    GROUP BY ALL
)
SELECT
    token_id,  -- The token's number, as in `tokens`.
    model AS source,  -- Where its alignment came from.
    alignment_run_id AS source_id,  -- As in `alignment_sources`.
    word,  -- The word, in lower case.
    heard.phones AS heard,  -- Its phones, as transcribed.
    CASE WHEN distance = 0 THEN 'exact' WHEN forms > 0 THEN 'partial' ELSE 'unexplained' END AS match,  -- `exact`, `partial` (the sites that it settles count) or `unexplained` (none do).
    distance,  -- To the closest derived form. One phone added or lost is 1.
    edits  -- The changes that no rule explains, such as `dh -> d`.
FROM word_token t
JOIN word_context USING (word_id, before, after)
SEMI JOIN study USING (rule_set_id)
JOIN (SELECT *, heard_id AS surface_id FROM best) USING (rule_set_id, alignment_run_id, word_id, context_id, surface_id)
JOIN (SELECT alignment_run_id, model FROM alignment_run) USING (alignment_run_id)
JOIN word USING (word_id)
JOIN surface_form heard USING (surface_id)
WHERE counted;

-- One row for each source of alignments that were not made over the rules in use.
CREATE VIEW alignment_sources AS
WITH said AS (
    -- The tokens of token_matches, but counted before they are joined, which is six times as fast.
    SELECT alignment_run_id, word_id, before, after, surface_id AS heard_id, count(*) AS alike
    FROM word_token WHERE counted
    GROUP BY ALL
), best AS (
    SELECT rule_set_id, alignment_run_id, word_id, context_id, heard_id, count(surface_id) > 0 AS is_close,
           min(distance) = 0 AS is_exact
    FROM surface_match SEMI JOIN study USING (rule_set_id)
    GROUP BY ALL
), coverage AS (
    SELECT alignment_run_id, sum(alike)::BIGINT AS tokens, sum(alike * is_exact::INTEGER) / tokens AS exact,
           sum(alike * (is_close AND NOT is_exact)::INTEGER) / tokens AS partial,
           sum(alike * (NOT is_close AND NOT is_exact)::INTEGER) / tokens AS unexplained
    FROM said
    JOIN word_context USING (word_id, before, after)
    JOIN best USING (rule_set_id, alignment_run_id, word_id, context_id, heard_id)
    GROUP BY alignment_run_id
), held AS (
    SELECT alignment_run_id, count(*) AS recordings FROM recording GROUP BY ALL
)
SELECT
    alignment_run_id AS source_id,  -- Its number.
    model AS source,  -- The name given with `--source`, the folder's name, or our own acoustic model.
    settings ->> 'style' AS style,  -- Its format and alphabet.
    recordings,  -- How many recordings came from it.
    coalesce(tokens, 0) AS tokens,  -- How many of their words have a base form and usable phones.
    exact,  -- The share of those that the rules derive exactly.
    partial,  -- The share that are close to a derived form.
    unexplained,  -- The share that are far from every form, and are not counted.
    caution  -- Why its rates may say more about a dictionary than about the speech.
FROM matched_run
SEMI JOIN study USING (rule_set_id)
JOIN alignment_run USING (alignment_run_id)
JOIN held USING (alignment_run_id)
LEFT JOIN coverage USING (alignment_run_id)
ORDER BY source_id;

-- One row for each rule in use that a source of alignments cannot show. Its tokens do not count for that rule.
CREATE VIEW unobservable_rules AS
SELECT
    alignment_run_id AS source_id,  -- As in `alignment_sources`.
    model AS source,  -- Likewise.
    rule.name AS rule,  -- The rule's name.
    reason  -- Why the source cannot show it.
FROM unobservable
JOIN rule USING (rule_id)
SEMI JOIN study USING (rule_set_id)
JOIN alignment_run USING (alignment_run_id)
SEMI JOIN recording USING (alignment_run_id)
ORDER BY source_id, position;
