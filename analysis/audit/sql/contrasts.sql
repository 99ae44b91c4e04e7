-- For each asked site: its plainest surface forms with and without the rule, and the earlier choices that take it away.
WITH asked_form AS (
    SELECT word_id, context_id, place, min(base_form_id) AS base_form_id
    FROM audit_form SEMI JOIN asked USING (word_id, context_id, place) GROUP BY ALL
), way AS (
    SELECT asked_form.*, d.derivation_id, surface_id, f.applied
    FROM asked_form JOIN derivation d USING (word_id, context_id, base_form_id) SEMI JOIN study USING (rule_set_id)
    LEFT JOIN audit_form f ON f.derivation_id = d.derivation_id AND f.place = asked_form.place
), changes AS (
    SELECT derivation_id, count_if(applied) AS changes FROM tag SEMI JOIN way USING (derivation_id) GROUP BY ALL
), contrast AS (
    SELECT word_id, context_id, place, base_form_id,
           arg_min(phones, (changes, derivation_id)) FILTER (applied) AS with_rule,
           arg_min(phones, (changes, derivation_id)) FILTER (NOT applied) AS without_rule
    FROM way JOIN changes USING (derivation_id) JOIN surface_form USING (surface_id)
    GROUP BY ALL
), choice AS (
    SELECT word_id, context_id, way.place, position, coalesce(nullif(title, ''), name) AS title,
           tag.place AS its_place, tag.applied, count(way.applied) = 0 AS blocks
    FROM way JOIN tag USING (derivation_id) JOIN rule USING (rule_id)
    WHERE position < (SELECT position FROM rule WHERE rule_id = $rule_id)
    GROUP BY ALL
), obstacle AS (
    SELECT word_id, context_id, place, list({'title': title, 'applied': applied} ORDER BY position) AS obstacles
    FROM (FROM choice QUALIFY blocks AND NOT bool_and(blocks) OVER (PARTITION BY word_id, context_id, place, position, its_place))
    GROUP BY ALL
), phrase AS (
    SELECT t.token_id, string_agg(word, ' ' ORDER BY near.token_id) AS phrase
    FROM (SELECT token_id, utterance_id, token_id + unnest([-1, 0, 1]) AS near_id FROM word_token SEMI JOIN asked USING (token_id)) t
    JOIN word_token near ON near.token_id = near_id AND near.utterance_id = t.utterance_id
    JOIN word USING (word_id)
    GROUP BY ALL
)
SELECT word, phrase, phones AS base, place, with_rule, without_rule, coalesce(obstacles, []) AS obstacles
FROM asked
JOIN phrase USING (token_id)
JOIN contrast USING (word_id, context_id, place)
JOIN base_form USING (word_id, base_form_id)
LEFT JOIN obstacle USING (word_id, context_id, place)
ORDER BY asked.position;
