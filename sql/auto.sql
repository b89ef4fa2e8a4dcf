-- Format "auto" repairs what has one reading, and refuses the rest.

SELECT to_json(s) AS text, convert_from(fast_try_decode(s, 'auto'), 'UTF8') AS decoded, (fast_decode_error(s, 'auto')).position
FROM unnest(ARRAY[
    'YWJj====', '=', 'YQ==YWI=YWJj', 'YQ=YQ==', 'YQ===YQ', 'YQ==Y',
    E' \n"YWJj"\r\n', 'b"YWJj"', '""', '"', $$"YWJj'$$, '""YWJj""', $$b'YWJj\n'$$,
    'DATA:;BASE64,YWJj', '"data:image\/svg\u002Bxml;base64,YWJj"', 'data:;base64,',
    'YQ%3d%3D', 'YQ&#61;&#x3d;', 'YQ%253D', 'YQ\\u003d', 'YW\tJj', 'YWJj%20', 'YWJj&#13', 'YWJj\u00', 'YWJj%0D%0AYWJj',
    'YWJj YWJj YQ==', 'YWJjYWJj   YWJjYWJj YQ', E'YWJj YWJj\nYWJjYWJj YWJj', 'YWJj YWJjYWJj', 'YWJjYWJj YWJj YWJj',
    '    YWJj    ', ' YQ=', 'YQ= ', 'YQ  ', 'YQ ']) AS s;

-- Each kind of damage, at each position of a text that has several lines.
SELECT * FROM on_every_kernel($$
    SELECT fast_decode(overlay(s PLACING filler FROM place FOR 0), 'auto') = noise(400)
    FROM encode(noise(400), 'base64') AS s, generate_series(1, length(s) + 1) AS place,
         unnest(ARRAY[E'\t', E'\r\n', U&'\FEFF', U&'\00A0', U&'\200B', '\n', '%0a', '&#13;']) AS filler $$);
SELECT * FROM on_every_kernel($$
    SELECT fast_decode(overlay(s PLACING format(spelling, lpad(to_hex(ascii(substr(s, place, 1))), 2, '0')) FROM place FOR 1), 'auto') = noise(400)
    FROM encode(noise(400), 'base64') AS s, generate_series(1, length(s)) AS place,
         unnest(ARRAY['\u00%s', '%%%s', '&#x%s;']) AS spelling $$);

-- Pieces of any size, joined.
SELECT * FROM on_every_kernel($$
    SELECT fast_decode(encode(noise(a), 'base64') || encode(noise(b), 'base64') || fast_encode(noise(a), 'jose'), 'auto')
         = noise(a) || noise(b) || noise(a)
    FROM generate_series(0, 200, 7) AS a, generate_series(0, 5000, 251) AS b $$);

-- Lines folded into one, and indented lines.
SELECT * FROM on_every_kernel($$
    SELECT fast_decode(replace(fast_encode(noise(size), width), E'\n', layout), 'auto') = noise(size)
    FROM generate_series(4, 100, 4) AS width, unnest('{10,299,3000}'::int[]) AS size, unnest(ARRAY[' ', E'\n   ', E' \r\n']) AS layout $$);

-- A padded text whose "+" became spaces is refused, unless they are all at its
-- ends and make whole groups, which nothing can tell from indentation.
SELECT * FROM on_every_kernel($$
    SELECT NOT fast_is_base64(replace(s, '+', ' '), 'auto')
    FROM generate_series(1, 3000) AS seed, fast_encode(noise(seed % 200, seed), 'rfc4648') AS s WHERE s ~ '\+' $$);
