-- fast_encode() and fast_decode() against encode() and decode().

-- RFC 4648's vectors, and the paper's examples.
SELECT plain, fast_encode(plain::bytea), convert_from(fast_decode(fast_encode(plain::bytea)), 'UTF8') AS back
FROM unnest('{"",f,fo,foo,foob,fooba,foobar,GIF}'::text[]) AS plain;
SELECT length(gif), gif FROM fast_decode('R0lGODlhAQABAIAAAP///wAAACwAAAAAAQABAAACAkQBADs=') AS gif;

-- Every length up to twelve lines, and some long enough for the unrolled loops.
CREATE TEMP TABLE samples AS
SELECT noise(n, n) AS data FROM generate_series(0, 700) AS n
UNION ALL SELECT noise(n, n) FROM generate_series(1500, 6000, 37) AS n;
SELECT * FROM on_every_kernel($$ SELECT fast_encode(data) = encode(data, 'base64') FROM samples $$);
SELECT * FROM on_every_kernel($$
    SELECT fast_decode(wrapped) = data AND fast_decode(replace(wrapped, E'\n', '')) = data
       AND fast_decode(replace(wrapped, E'\n', E'\r\n')) = data
    FROM samples, encode(data, 'base64') AS wrapped $$);

-- Every byte value at every position of a block.
SELECT * FROM on_every_kernel($$
    SELECT fast_encode(data) = encode(data, 'base64') AND fast_decode(encode(data, 'base64')) = data
    FROM generate_series(0, 47) AS place, generate_series(0, 255) AS byte, set_byte(noise(200), place, byte) AS data $$);

-- PostgreSQL 13's message lacks one word; ours is the same on every version.
CREATE FUNCTION pg_temp.as_here(message text) RETURNS text LANGUAGE sql AS $$
    SELECT CASE WHEN current_setting('server_version_num')::int < 140000
                THEN replace(message, '" found while', '" while') ELSE message END
$$;

-- Every ASCII character there, but the "=" that would start our deviation.
SELECT * FROM on_every_kernel($$
    SELECT pg_temp.as_here(ours(s)) = theirs(s)
    FROM generate_series(1, 80) AS place, generate_series(1, 127) AS code,
         overlay(encode(noise(399), 'base64') PLACING chr(code) FROM place) AS s
    WHERE chr(code) <> '=' $$);

-- Whitespace, at every position.
SELECT * FROM on_every_kernel($$
    SELECT fast_decode(overlay(encode(noise(400), 'base64') PLACING space FROM place FOR 0)) = noise(400)
    FROM generate_series(1, 545) AS place, unnest(ARRAY[' ', E'\t', E'\r', E'\n', E'\r\n', repeat(' ', 70)]) AS space $$);

-- Every short text.  We refuse all that the built-in refuses, in its words, and
-- more only where a group after padding is not padded alike, or a letter
-- follows "=" in a group.
CREATE TEMP TABLE short AS SELECT s, theirs(s) FROM every_text('{Q,=}', 12) AS s
UNION SELECT s, theirs(s) FROM every_text('{R,=,!," "}', 6) AS s;
SELECT * FROM on_every_kernel($$
    SELECT CASE WHEN theirs LIKE '22023%' OR replace(s, ' ', '') ~ '^(\w{4})*((\w\w==)*|(\w{3}=)*)$'
                THEN pg_temp.as_here(ours(s)) = theirs ELSE ours(s) LIKE '22023 %' END
    FROM short $$);

-- The deviation: here the built-in drops or invents bytes.
SELECT s, theirs(s), ours(s) FROM unnest('{YQ==YQ==,YQ==YmNk,YQ=a,YQ======,YWI=YQ==}'::text[]) AS s;

-- The server has its own base64url from version 19 on.
SELECT current_setting('server_version_num')::int >= 190000 AS has_base64url \gset
\set differences 0
\if :has_base64url
SELECT failed AS differences FROM on_every_kernel($$
    SELECT fast_encode(data, 'base64url') = encode(data, 'base64url')
       AND fast_decode(encode(data, 'base64url'), 'base64url') = data FROM samples
    UNION ALL
    SELECT CASE WHEN theirs(s, 'base64url') LIKE '22023%'
                  OR replace(s, ' ', '') ~ '^([-+R]{4})*(([-+R]{2}==)*|([-+R]{3}=)*)([-+R]{2,3})?$'
                THEN ours(s, 'base64url') = theirs(s, 'base64url') ELSE ours(s, 'base64url') LIKE '22023 %' END
    FROM (SELECT every_text('{-,=}', 12) UNION SELECT every_text('{R,+,=,!," "}', 5)) AS t (s) $$) \gset
\endif
SELECT :differences AS base64url_differences;
