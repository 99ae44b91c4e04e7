-- The places of processes, as the macro process_tags defines them, but once for all the paths of a base form.
CREATE OR REPLACE TEMP TABLE em_place AS
WITH place AS (
    SELECT setting_id, base_form_id, process_id, place, min(level) AS level, list(rule_id) AS rules
    FROM (SELECT DISTINCT setting_id, base_form_id, rule_id, place, level FROM em_tag)
    JOIN (SELECT rule_id AS process_id, unnest(rules) AS rule_id, phones AS only_of FROM process) USING (rule_id)
    JOIN base_form USING (base_form_id)
    WHERE CASE WHEN len(only_of) = 0 THEN true ELSE rtrim(split_part(phones, ' ', place + 1), '012') IN only_of END
    GROUP BY ALL HAVING count(level) = count(*)
)
SELECT (row_number() OVER (ORDER BY setting_id, base_form_id, process_id, place))::INTEGER - 1 AS place_id, * FROM place;

SELECT process_id AS rule_id, level FROM em_place ORDER BY place_id;

-- Each path has all the places of its base form.
SELECT path_id, first, places
FROM em_path
JOIN (SELECT setting_id, base_form_id, min(place_id) AS first, count(*) AS places FROM em_place GROUP BY ALL)
USING (setting_id, base_form_id);

-- Those at which the process happened.
SELECT path_id, place_id
FROM em_tag JOIN (SELECT *, unnest(rules) AS rule_id FROM em_place) USING (setting_id, base_form_id, rule_id, place)
WHERE applied;
