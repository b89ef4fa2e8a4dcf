-- The report of scripts/demo, on table "files".

CREATE TABLE agreement AS
SELECT name,
       fast_encode(data) = encode(data, 'base64')
       AND fast_decode(encode(data, 'base64')) = decode(encode(data, 'base64'), 'base64')
       AND fast_decode(fast_encode(data)) = data AS agrees,
       data
FROM files;

-- MB/s of each, as the median of five rounds in which they take turns.
CREATE FUNCTION race(ours text, built_in text, v anyelement, size int, OUT fast float8, OUT slow float8)
LANGUAGE sql AS $$
    SELECT size / 1e6 / percentile_cont(0.5) WITHIN GROUP (ORDER BY a),
           size / 1e6 / percentile_cont(0.5) WITHIN GROUP (ORDER BY b)
    FROM (SELECT seconds_in_memory(ours, v, 1 + 20000000 / (size + 1000)),
                 seconds_in_memory(built_in, v, 1 + 5000000 / (size + 1000))
          FROM generate_series(1, 5)) AS rounds (a, b)
$$;

SELECT 'Kernel: ' || fastb64_kernel() || '. Speeds are MB/s of binary data, on values in memory.';

\pset format aligned
\pset tuples_only off
\pset footer off
SELECT CASE WHEN length(name) > 18 THEN left(name, 15) || '...' ELSE name END AS file,
       length(data) AS bytes, CASE WHEN agrees THEN 'yes' ELSE 'NO' END AS agree,
       task, round(fast) AS fastb64, round(slow) AS "built-in",
       round((fast / nullif(slow, 0))::numeric, 1) AS ratio
FROM agreement, LATERAL (
    SELECT 'encode' AS task, *
    FROM race('fast_encode(v)', $$encode(v, 'base64')$$, data || '', length(data))
    UNION ALL
    SELECT 'decode' AS task, *
    FROM race('fast_decode(v)', $$decode(v, 'base64')$$, encode(data, 'base64'), length(data))
) AS races;

DO $$
BEGIN
    IF EXISTS (SELECT FROM agreement WHERE agrees IS NOT TRUE) THEN
        RAISE 'fastb64 and the built-in disagree';
    END IF;
END $$;
\echo fastb64 and the built-in agree on every file.
