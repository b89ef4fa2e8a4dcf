-- Strings travel as UTF-8.  test/tap has the other database encodings.

SELECT s, fast_encode_text(s), fast_decode_text(fast_encode_text(s, 'jose'), 'jose') = s AS back
FROM unnest(ARRAY['', 'a\b', '\x41', U&'caf\00E9']) AS s;

SELECT fast_decode_text('YWL/');
SELECT fast_decode_text('YQBi');

-- Cut short, overlong, a surrogate, past U+10FFFF.
SELECT bytes, outcome(format('fast_decode_text(%L)', fast_encode(bytes)))
FROM unnest(ARRAY['\x61c3', '\xc080', '\xeda080', '\xf4908080']::bytea[]) AS bytes;

-- Long strings are checked in slices, which cut through characters.
SELECT fast_decode_text(fast_encode_text(s)) = s AS back, fast_encode_text(s) = encode(convert_to(s, 'UTF8'), 'base64') AS as_built_in
FROM repeat(U&'\20AC', 800000) AS s;
SELECT fast_decode_text(fast_encode(convert_to(repeat(U&'\20AC', 800000), 'UTF8') || '\xe2'::bytea));
