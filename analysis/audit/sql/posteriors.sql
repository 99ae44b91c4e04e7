-- The chosen tokens' sites. `applied` is the probability that the site is there and the rule applied.
WITH at_place AS (
    SELECT token_id, site, place, sum(probability) AS weight, sum(probability * applied::INTEGER) AS applied
    FROM token_derivations('chosen_token', listened := false) JOIN audit_form USING (derivation_id)
    GROUP BY ALL
)
SELECT token_id, site, least(sum(weight), 1) AS weight, least(sum(applied), 1) AS applied,
       arg_max(place, (round(weight, 9), -place)) AS place
FROM at_place
GROUP BY token_id, site;
