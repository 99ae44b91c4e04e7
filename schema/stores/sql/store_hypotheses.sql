-- One recognition, in place of an earlier one that was made in the same way.
INSERT INTO recognition
SELECT coalesce(max(recognition_id), 0) + 1, $corpus, $rules, $weights, $model, $lm, $now FROM recognition;

INSERT INTO hypothesis BY NAME
SELECT (SELECT max(recognition_id) FROM recognition) AS recognition_id, * FROM new_hypotheses;

DELETE FROM recognition
WHERE corpus = $corpus AND rules = $rules AND weights = $weights AND model = $model AND lm = $lm
  AND recognition_id < (SELECT max(recognition_id) FROM recognition);

DELETE FROM hypothesis WHERE recognition_id NOT IN (SELECT recognition_id FROM recognition);
