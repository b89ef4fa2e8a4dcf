-- Every way that a value is stored.  Fetched ones are converted in place.

CREATE TEMP TABLE stored (how text, data bytea, wrapped text, escaped text, damaged text);
CREATE FUNCTION pg_temp.store(how text, data bytea) RETURNS void LANGUAGE sql AS $$
    INSERT INTO stored SELECT how, data, s,
        '"data:image/png;base64,' || replace(replace(s, '/', '\/'), E'\n', '\n') || '"', s || U&'\00A0!'
    FROM encode(data, 'base64') AS s
$$;

-- Where there is no lz4, those rows are pglz again.
DO $$
BEGIN
    PERFORM pg_temp.store('short header', noise(20));
    PERFORM pg_temp.store('inline', noise(300));
    PERFORM pg_temp.store('pglz, inline', repeat('abc', 2000)::bytea);
    PERFORM pg_temp.store('pglz, external', string_agg(noise(57, i / 4), '')) FROM generate_series(1, 30000) AS i;

    PERFORM set_config(name, 'lz4', true) FROM pg_settings WHERE name = 'default_toast_compression' AND 'lz4' = ANY (enumvals);
    PERFORM pg_temp.store('lz4, inline', repeat('abc', 2000)::bytea);
    PERFORM pg_temp.store('lz4, external', string_agg(noise(57, i / 4), '')) FROM generate_series(1, 30000) AS i;

    ALTER TABLE stored ALTER data SET STORAGE EXTERNAL, ALTER wrapped SET STORAGE EXTERNAL,
        ALTER escaped SET STORAGE EXTERNAL, ALTER damaged SET STORAGE EXTERNAL;
    PERFORM pg_temp.store('external', noise(n)) FROM unnest('{3000,3001,3002,5700,4500000}'::int[]) AS n;
END $$;

SELECT how, length(data), pg_column_size(data) < length(data) AS compressed,
       pg_column_size(data) = length(data) + 1 AS short_header,
       pg_column_size(wrapped) < length(wrapped) AS text_compressed
FROM stored ORDER BY 1, 2;

CREATE TEMP TABLE digests AS SELECT md5(stored::text) FROM stored;

SELECT * FROM on_every_kernel($$
    SELECT fast_encode(data) = wrapped AND fast_decode(wrapped) = data AND fast_decode(escaped, 'auto') = data
       AND fast_encode(data, 0) = replace(wrapped, E'\n', '')
       AND fast_encode(data, 1) = fast_encode(data || '', 1)
       AND fast_encode_pem(data, 'A') = fast_encode_pem(data || '', 'A')
    FROM stored $$);

-- A fault at the very end is reported from the text as it was.
SELECT * FROM on_every_kernel($$
    SELECT fast_try_decode(damaged) IS NULL
       AND (fast_decode_error(damaged, 'auto')).position = length(damaged)
       AND ours(damaged, 'auto') = '22023 invalid symbol "!" found while decoding base64 sequence'
    FROM stored $$);
SELECT fast_decode(damaged, 'auto') FROM stored WHERE length(data) = 5700;
SELECT fast_decode(escaped, 'base64') FROM stored WHERE how = 'lz4, external';

-- Nothing that was only lent has been written to.
SELECT count(*) AS changed FROM stored WHERE md5(stored::text) NOT IN (TABLE digests);
SELECT fast_decode(s) = fast_decode(s) AS same_twice, s = encode(noise(900), 'base64') AS intact
FROM (SELECT encode(noise(900), 'base64') OFFSET 0) AS t (s);
