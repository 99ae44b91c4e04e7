-- One row for each utterance that `lenite recognize` decoded, in each way that it did. No rate counts them.
CREATE VIEW hypotheses AS
SELECT
    recognition_id,  -- The same for all the utterances of one run. The highest is the latest.
    corpus,  -- The folder's absolute path.
    rules,  -- A built-in set, a rule file's absolute path, or `none`.
    weights,  -- `learned` or `uniform`.
    model,  -- The acoustic model.
    lm,  -- The language model's absolute path.
    utterance,  -- Its name in the file that `--out` writes.
    recording,  -- Its path below the corpus folder, with no extension.
    speaker,  -- Who spoke it.
    start_time,  -- In seconds from the start of the recording.
    end_time,  -- Likewise.
    reference,  -- The transcript's words, in lower case, without noise marks.
    hypothesis,  -- The words that were recognised.
    words,  -- How many the reference has.
    substitutions,  -- Words of the reference that were recognised as others.
    deletions,  -- Those that were missed.
    insertions,  -- Recognised words that match none.
    recognized_at  -- In UTC.
FROM hypothesis JOIN recognition USING (recognition_id)
ORDER BY recognition_id, recording, start_time;
