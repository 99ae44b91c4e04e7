-- How each measure of quality is spread over the recordings that lenite has listened to.
SELECT measure, count(*) AS recordings, quantile_cont(value, [0.1, 0.5, 0.9]) AS spread
FROM (UNPIVOT (SELECT snr, reverberation, bandwidth, clipping FROM recordings) ON COLUMNS(*) INTO NAME measure VALUE value)
GROUP BY measure
ORDER BY list_position(['snr', 'reverberation', 'bandwidth', 'clipping'], measure);
