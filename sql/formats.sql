-- What each format writes and reads.

CREATE TEMP TABLE formats AS
SELECT unnest('{base64,base64url,rfc4648,rfc4648url,jose,mime,web}'::text[]) AS format;

SELECT format, to_json(fast_encode(decode(repeat('fb', 58), 'hex'), format)) FROM formats;

-- Only the built-in's format ends in a line break.
SELECT format, to_json(right(fast_encode(noise(57), format), 2)) FROM formats WHERE format IN ('base64', 'mime');

-- Against what the built-in functions can be made to write.
SELECT * FROM on_every_kernel($$
    SELECT fast_encode(data, format) = expected AND fast_decode(expected, format) = data AND fast_decode(expected, 'auto') = data
    FROM generate_series(0, 400) AS n, noise(n, n) AS data, encode(data, 'base64') AS s,
         LATERAL (VALUES ('base64', s), ('base64url', translate(s, E'+/=\n', '-_')),
                         ('rfc4648', replace(s, E'\n', '')), ('rfc4648url', translate(s, E'+/\n', '-_')),
                         ('jose', translate(s, E'+/=\n', '-_')), ('web', replace(s, E'\n', '')),
                         ('mime', replace(rtrim(s, E'\n'), E'\n', E'\r\n'))) AS t (format, expected) $$);

-- Line lengths.
SELECT n, format, to_json(fast_encode('abcdefgh', n, format))
FROM (VALUES (0, 'base64'), (4, 'base64'), (5, 'base64'), (12, 'base64'), (6, 'mime'), (8, 'jose'),
             (2147483644, 'mime'), (2147483647, 'base64')) AS t (n, format);
SELECT * FROM on_every_kernel($$
    SELECT fast_encode(data, n) = regexp_replace(s, '(.{' || n || '})(?=.)', E'\\1\n', 'g') AND fast_decode(fast_encode(data, n)) = data
    FROM generate_series(1, 130) AS n, unnest(ARRAY[3 * n, 700]) AS size, noise(size, n) AS data,
         replace(encode(data, 'base64'), E'\n', '') AS s $$);

-- A strict format accepts a text only if encoding the result gives it back.
SELECT * FROM on_every_kernel($$
    SELECT fast_is_base64(s, format) = coalesce(fast_encode(fast_try_decode(s, 'auto'), format) = s, false)
    FROM every_text('{A,E,B,+,_,=}', 5) AS s, unnest('{rfc4648,rfc4648url,jose}'::text[]) AS format $$);

-- The four ways to ask always agree, on texts damaged at random.
CREATE TEMP TABLE damaged AS
SELECT format, overlay(s PLACING junk FROM 1 + (get_byte(dice, 0) * 256 + get_byte(dice, 1)) % (length(s) + 1) FOR get_byte(dice, 2) % 2) AS s
FROM formats, generate_series(1, 500) AS seed, noise(8, seed) AS dice,
     fast_encode(noise(get_byte(dice, 3) * get_byte(dice, 4) / 64, seed), format) AS s,
     substr(E'A-+/= \n\r\t\f!"%\\\u00A0\u00E9', 1 + get_byte(dice, 5) % 17, 1) AS junk;
SELECT * FROM on_every_kernel($$
    SELECT ours(s, how) = coalesce(fast_try_decode(s, how)::text, '22023 ' || error.message)
       AND fast_is_base64(s, how) = (error IS NULL) AND (fast_try_decode(s, how) IS NULL) = (error.position IS NOT NULL)
    FROM damaged, unnest(ARRAY[format, 'auto']) AS how, fast_decode_error(s, how) AS error $$);
SELECT fast_is_base64(s, format), count(*) FROM damaged GROUP BY 1 ORDER BY 1;

-- Names, and arguments that are wrong whatever the data.
SELECT fast_encode(data => '\xfbff', format => 'JOSE'), fast_encode(data => '\xfbff', line_length => 0),
       fast_decode(encoded => '-_8', format => 'Base64URL');
SELECT fast_encode('', 'hex');
SELECT outcome(call) FROM unnest(ARRAY[
    $$fast_try_decode('', 'base')$$, $$fast_is_base64('', 'base644')$$, $$fast_decode_error('', '')$$,
    $$fast_decode('auto', 'c2VjcmV0IGluIHRoZSB3cm9uZyBwbGFjZQ==')$$,
    $$fast_encode('', 'auto')$$, $$fast_encode_text('', 'auto')$$, $$fast_encode('', -1)$$]) AS call;
