-- Errors say where, and what to do.

SELECT fast_decode(repeat('R0lGODlh', 26) || 'aGk-');
\echo :SQLSTATE
SELECT fast_decode('YWJj=');
SELECT fast_decode('aGk');
SELECT fast_decode('pending');
SELECT fast_decode('YQ==YmNk');
SELECT fast_decode('YQ=', 'base64url');
SELECT fast_decode('YR==', 'rfc4648');
SELECT fast_decode('YWI YWI=', 'auto');

-- A position counts characters, and one that cannot be seen is named.
SELECT fast_decode(U&'\00A0\FEFFaG\2026', 'auto');
SELECT split_part(outcome(format('fast_decode(%L, ''rfc4648'')', 'YW' || c)), '| ', 2) AS detail
FROM unnest(ARRAY[E'\n', E'\x01', E'\x7F', U&'\FEFF', U&'\+01F600', '*']) AS c;

\pset format unaligned
SELECT s, hint FROM unnest(ARRAY[
    '-----BEGIN A-----', 'eyJh.eyJi.c2ln', 'aGk%253D', 'YWJj...', 'Y===', 'aG*k']) AS s, fast_decode_error(s);
SELECT * FROM fast_decode_error('YQ==');

-- The position is right on every route through the decoder.
SELECT * FROM on_every_kernel($$
    SELECT (fast_decode_error(overlay(s PLACING '!' FROM place))).position = place
    FROM unnest('{0,20,64,76,100}'::int[]) AS width, fast_encode(noise(2400), width) AS s, generate_series(1, length(s), 3) AS place $$);

-- A "+" that became a space is named in every format, and mere layout is not taken for one.
SELECT s, count(*) FILTER (WHERE hint LIKE '%"+"%') AS named, count(message) AS refused
FROM unnest(ARRAY['  //PvvwAQ==', 'aG k', 'aGk ', 'YWJj YWJj YWJj YWJj YWJj', 'YW JjY Q']) AS s,
     unnest('{base64,base64url,rfc4648,rfc4648url,jose,mime,web,auto}'::text[]) AS format, fast_decode_error(s, format)
GROUP BY s ORDER BY s;
SELECT fast_decode_data_uri('data:;base64,YW j8/8=');

-- What only looks like base64, or like one of its formats.
SELECT s, hint FROM unnest(ARRAY[
    '=?UTF-8?B?aGk=?=', 'Re: =?iso-8859-1?q?h=E9?=', 'aGk=?', 'a?b?B?', '-----BEGIN PGP MESSAGE-----']) AS s, fast_decode_error(s, 'auto');
SELECT fast_encode('hi', 'hex');
SELECT fast_decode('hi', 'Escape');
