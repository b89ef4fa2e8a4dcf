-- Finds the fields of JSON records that hold base64.  See docs/loading.md.
-- The functions last for this session.
--
-- Valid base64 proves little: many words are valid, and so is every UUID.  So most
-- of a field's strings must be valid, and one of them must also look encoded.  It
-- does if it is padded, or is long and mixes its cases as words and hex do not.
-- Random ids in both cases look the same, and short values with no padding are missed.

CREATE OR REPLACE FUNCTION pg_temp.strings_of(record jsonb)
RETURNS TABLE (path text, is_valid boolean, looks_encoded boolean) LANGUAGE sql AS $$
    WITH RECURSIVE fields (path, value) AS (
        SELECT '$', record
        UNION ALL
        SELECT path || step, child
        FROM fields, LATERAL (
            SELECT '.' || CASE WHEN key ~ '^[A-Za-z_][A-Za-z0-9_]*$' THEN key ELSE to_json(key)::text END, member
            FROM jsonb_each(CASE jsonb_typeof(value) WHEN 'object' THEN value END) AS members (key, member)
            UNION ALL
            SELECT '[*]', jsonb_array_elements(CASE jsonb_typeof(value) WHEN 'array' THEN value END)
        ) AS children (step, child)
    )

    SELECT path, fast_is_base64(string, 'auto'),
           right(rtrim(right(string, 4), E'\r\n'), 1) = '='
           OR length(head) >= 16
              AND head ~ '[a-z][A-Z].*[a-z][A-Z]'
              AND length(regexp_replace(head, '[^A-Z]', '', 'g')) >= length(head) / 4
    FROM fields, LATERAL (SELECT value #>> '{}') AS s (string), left(string, 200) AS head
    WHERE jsonb_typeof(value) = 'string' AND value <> '""'
$$;

-- The query gives one column of jsonb.  Its records are read one by one, so they may be large.
CREATE OR REPLACE FUNCTION pg_temp.find_base64(query text)
RETURNS TABLE (path text, valid bigint, invalid bigint) LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY EXECUTE format($query$
        SELECT path, count(*) FILTER (WHERE is_valid), count(*) FILTER (WHERE NOT is_valid)
        FROM (%s) AS records (record), pg_temp.strings_of(record)
        GROUP BY path
        HAVING avg(is_valid::int) > 0.5 AND bool_or(is_valid AND looks_encoded)
        ORDER BY path
    $query$, query);
END
$$;

-- The same for a few records in an array.
CREATE OR REPLACE FUNCTION pg_temp.find_base64(records jsonb[])
RETURNS TABLE (path text, valid bigint, invalid bigint) LANGUAGE sql AS $$
    SELECT * FROM pg_temp.find_base64(format('SELECT unnest(%L::jsonb[])', records))
$$;
