-- Every rule's rate
SELECT rule, title, probability, low, high, sites
FROM rule_rates
ORDER BY probability DESC

-- The commonest words and forms
SELECT word, surface, count(*) AS tokens
FROM tokens
GROUP BY ALL
ORDER BY tokens DESC
LIMIT 50

-- The fastest speakers
SELECT speaker, tempo, tokens
FROM speakers
ORDER BY tempo DESC

-- A word's derivations
SELECT base, surface, tags, probability, tokens
FROM derivations
WHERE word = 'little'
ORDER BY tokens DESC

-- Flapping in one word
SELECT speaker, recording, start_time, probability
FROM sites
WHERE rule = 'FL1' AND word = 'little'

-- What was set aside
SELECT kind, count(*) AS problems
FROM problems
GROUP BY ALL
