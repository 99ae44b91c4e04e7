-- For each rule: its sites in a source, those that the labels settle, those where it surely applied,
-- and those settled in words that are heard both ways, though no dictionary lists the changed form.
WITH heard AS (
    SELECT word_id, context_id, surface_id AS heard_id, count(*) AS tokens
    FROM word_token JOIN (FROM word_context WHERE rule_set_id = $rule_set_id) USING (word_id, before, after)
    WHERE alignment_run_id = $alignment_run_id AND counted
    GROUP BY ALL
), listed AS (
    SELECT DISTINCT word_id, surface_id AS heard_id, true AS listed
    FROM base_form SEMI JOIN heard USING (word_id)
    JOIN surface_form ON surface_form.phones = regexp_replace(replace(base_form.phones, ' #', ''), '[012]', '', 'g')
), explanation AS (
    SELECT word_id, context_id, heard_id, tokens, derivation_id,
           count(*) OVER (PARTITION BY word_id, context_id, heard_id) AS explanations
    FROM heard
    JOIN surface_match USING (word_id, context_id, heard_id)
    JOIN derivation USING (rule_set_id, word_id, context_id, surface_id)
    WHERE rule_set_id = $rule_set_id AND alignment_run_id = $alignment_run_id
), site AS (
    SELECT rule_id, word_id, heard_id, place, any_value(tokens) AS tokens, bool_and(applied) = bool_or(applied) AS settled,
           bool_and(applied) AND count(*) >= any_value(explanations) AS applied
    FROM explanation JOIN tag USING (derivation_id) ANTI JOIN word_exclusion USING (word_id, rule_id)
    GROUP BY rule_id, word_id, context_id, heard_id, place
), in_word AS (
    SELECT rule_id, sum(tokens) AS sites, sum(tokens * settled::INTEGER) AS settled,
           sum(tokens * applied::INTEGER) AS applied, bool_or(applied AND listed IS NULL) AS departs
    FROM site LEFT JOIN listed USING (word_id, heard_id)
    GROUP BY rule_id, word_id, place
)
SELECT name, sum(sites)::BIGINT AS sites, sum(settled)::BIGINT AS settled, sum(applied)::BIGINT AS applied,
       sum(if(departs AND applied < settled, settled, 0))::BIGINT AS varying
FROM in_word JOIN rule USING (rule_id)
GROUP BY name;
