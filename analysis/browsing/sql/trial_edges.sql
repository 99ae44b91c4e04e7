SELECT word_id, before, after, count(*) AS tokens FROM word_token WHERE counted GROUP BY ALL ORDER BY ALL;
