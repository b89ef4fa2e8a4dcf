-- COPY FROM with format jsonl: the shapes of files, and bad records.

LOAD 'fastb64';
CREATE TEMP TABLE t (id bigint, name text, body bytea);
CREATE TEMP TABLE rejects (line bigint, record bytea, reason text);

-- A program that writes those bytes.
CREATE FUNCTION pg_temp.source(file bytea) RETURNS text LANGUAGE sql AS $$
    SELECT format('printf ''%s''', string_agg(concat('\', b / 64, b / 8 % 8, b % 8), '' ORDER BY i))
    FROM generate_series(0, length(file) - 1) AS i, get_byte(file, i) AS b
$$;

-- The rows and the rejects, or the error.
CREATE FUNCTION pg_temp.load(file bytea, columns text DEFAULT '', options text DEFAULT '') RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    detail text;
    hint text;
    context text;
BEGIN
    DELETE FROM t;
    DELETE FROM rejects;
    EXECUTE format('COPY t %s FROM PROGRAM %L (FORMAT jsonl%s)', columns, pg_temp.source(file), options);
    RETURN concat((SELECT string_agg(format('[%s, %s, %s]', id, name, body), ' ') FROM t),
                  (SELECT string_agg(format(E'\n  %s %s: %s', line, encode(record, 'escape'), reason), '') FROM rejects));
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT, context = PG_EXCEPTION_CONTEXT;
    RETURN concat_ws(E'\n  ', SQLSTATE || ' ' || SQLERRM, nullif(detail, ''), nullif(hint, ''), substring(context FROM '^(?:COPY|JSON path)[^\n]*'));
END $$;

\pset format unaligned
\pset tuples_only on
\set VERBOSITY terse
SELECT name, pg_temp.load(file::bytea, columns, options) FROM (VALUES
    ('a record on each line', '', '',
     '{"id": 1, "name": "caf\303\251", "body": "aGk="}\012{"id": 2, "name": "b\\\\c", "body": "+/8="}\012'),
    ('joined with nothing between', '', '',
     '{"id": 1, "name": "caf\303\251", "body": "aGk="}{"id": 2, "name": "b\\\\c", "body": "+/8="}'),
    ('a comma after each line', '', '',
     '{"id": 1, "name": "caf\303\251", "body": "aGk="},\012{"id": 2, "name": "b\\\\c", "body": "+/8="},\012'),
    ('an array on one line', '', '',
     '[{"id": 1, "name": "caf\303\251", "body": "aGk="}, {"id": 2, "name": "b\\\\c", "body": "+/8="}]'),
    ('an array with a record on each line', '', '',
     '[\012{"id": 1, "name": "caf\303\251", "body": "aGk="},\012{"id": 2, "name": "b\\\\c", "body": "+/8="}\012]\012'),
    ('a pretty-printed array', '', '',
     '[\012  {\012    "id": 1,\012    "name": "caf\303\251",\012    "body": "aGk="\012  },\012  {\012    "id": 2,\012    "name": "b\\\\c",\012    "body": "+/8="\012  }\012]'),
    ('pretty-printed records', '', '',
     '{\012  "id": 1,\012  "name": "caf\303\251",\012  "body": "aGk="\012}\012{\012  "id": 2,\012  "name": "b\\\\c",\012  "body": "+/8="\012}'),
    ('RFC 7464', '', '',
     '\036{"id": 1, "name": "caf\303\251", "body": "aGk="}\012\036{"id": 2, "name": "b\\\\c", "body": "+/8="}\012'),
    ('byte-order mark, CRLF, blank lines', '', '',
     '\357\273\277{"id": 1, "name": "caf\303\251", "body": "aGk="}\015\012\015\012{"id": 2, "name": "b\\\\c", "body": "+/8="}'),
    ('CR alone', '', '',
     '{"id": 1, "name": "caf\303\251", "body": "aGk="}\015{"id": 2, "name": "b\\\\c", "body": "+/8="}\015'),
    ('escapes', '', '',
     '{"id": 1, "name": "caf\\u00e9", "body": "aGk\\u003d"}\012{"id": 2, "name": "b\\\\c", "body": "+\\/8\\u003d"}\012'),
    ('keys in another case', '', '',
     '{"Id": 1, "name": "caf\303\251", "BODY": "aGk="}\012{"Id": 2, "name": "b\\\\c", "BODY": "+/8="}\012'),
    ('whole numbers with a point', '', '',
     '{"id": 1.0, "name": "caf\303\251", "body": "aGk="}\012{"id": 2.0, "name": "b\\\\c", "body": "+/8="}\012'),
    ('a zero in a key that is not loaded', '', '',
     '{"note": "x\\u0000", "id": 1, "name": "caf\303\251", "body": "aGk="}\012{"note": "x\\u0000", "id": 2, "name": "b\\\\c", "body": "+/8="}\012'),
    ('UTF-16', '', '',
     '\xfffe7b0022006900640022003a00200031002c00200022006e0061006d00650022003a0020002200630061006600e90022002c002000220062006f006400790022003a0020002200610047006b003d0022007d000a007b0022006900640022003a00200032002c00200022006e0061006d00650022003a002000220062005c005c00630022002c002000220062006f006400790022003a00200022002b002f0038003d0022007d000a00'),
    ('Windows-1252, named', '', $$, ENCODING 'WIN1252'$$,
     '{"id": 1, "name": "caf\351", "body": "aGk="}\012{"id": 2, "name": "b\\\\c", "body": "+/8="}\012'),
    ('Windows-1252, not named', '', '',
     '{"id": 1, "name": "caf\351", "body": "aGk="}\012{"id": 2, "name": "b\\\\c", "body": "+/8="}\012'),
    ('gzip', '', '',
     '\x1f8b0800000000000203ab56ca4c51b25230d45150ca4bcc4d0532959213d30eaf54020a24e5a754820412ddb36d956ab9aa214a8d909426c5c42423abd4d6b700a9040016f705e355000000'),
    ('empty', '', '',
     ''),
    ('an empty array', '', '',
     '[]\012'),
    ('an id past 2^53', '', '',
     '{"id": 9007199254740993, "name": null, "body": ""}'),
    ('under a key', '', $$, RECORDS '$.data.items'$$,
     '{\012 "count": 2,\012 "data": {\012  "items": [\012   {\012    "id": 1,\012    "name": "caf\303\251",\012    "body": "aGk="\012   },\012   {\012    "id": 2,\012    "name": "b\\\\c",\012    "body": "+/8="\012   }\012  ]\012 },\012 "next": null\012}'),
    ('under a key, not named', '', '',
     '{"items": [{"id": 1, "name": "caf\303\251", "body": "aGk="}, {"id": 2, "name": "b\\\\c", "body": "+/8="}]}'),
    ('MongoDB', '(id, body)', $$, PATHS ('$._id."$numberLong"', '$.file."$binary".base64')$$,
     '{"_id": {"$numberLong": "7"}, "file": {"$binary": {"base64": "aGk=", "subType": "00"}}}'),
    ('a path that misses', '(id, body)', $$, PATHS ('$.id', '$.parts.data')$$,
     '{"id": 1, "parts": [{"data": "aGk="}]}'),
    ('a number for bytes', '', '',
     '{"id": 1, "body": 1250}'),
    ('a word for bytes', '', '',
     '{"id": 1, "name": "caf\303\251", "body": "aGk="}\012{"id": 2, "name": "b\\\\c", "body": "+/8="}\012{"id": 3, "body": "N/A"}'),
    ('the URL alphabet', '', '',
     '{"id": 1, "body": "-_8"}'),
    ('the URL alphabet, named', '', $$, BASE64 base64url$$,
     '{"id": 1, "body": "-_8"}'),
    ('bad records between good ones', '', $$, REJECTS rejects$$,
     '{"id": 9, "body": "YWJ\012{"id": 1, "name": "caf\303\251", "body": "aGk="}\012{"id": 8, "body":\012{"id": 2, "name": "b\\\\c", "body": "+/8="}\012{"id": "x"}\012{"id": 7, "body": "a!k="}\012{"other": 1}\012{"id": 6, "name": "\\u0000"}\012{"id": 5'),
    ('an array cut short', '', $$, REJECTS rejects$$,
     '[{"id": 1, "name": "caf\303\251", "body": "aGk="},\012{"id": 2, "name": "b\\\\c", "body": "+/8="}')) AS cases (name, columns, options, file);

SET client_min_messages = error;

-- Each way that a good record can follow a broken one.  The last has psql's end marker.
SELECT pg_temp.load(file::bytea, options => ', REJECTS rejects') FROM unnest(ARRAY[
    '{"id":\015{"id":1}\015\015nul\015{"id":2}', '\036{"id":"\012\036{"id":1}\012\036\036{"id":2', 'x\015\012\357\273\277{"id":1}',
    '{\012  "id": 1,,\012  "a": {}\012}\012{\012  "id": 2\012}', '{"id":1} 12ab\012{"id":2}', '{"id":1}\012"a" 5 null {}',
    '[{"id":1}, 7, {"id":"x"}, {"id":2}] [{"id":3}]', '{"a":"\300\257"}\012{"a":"\355\240\200"}\012{"a":"\000"}\012{"id":1}',
    ' {"id":1}\012 {"id":2,\012  {"id":9}\012 {"id":3}\012\011{"id" \012{"id":4}',
    '{"id":1}\012\\.\012{"id":2}', '{"id":1}\012{"id":\012\\.\015\012']) AS file;

-- In an array there is no telling where the next record starts.
SELECT pg_temp.load(file::bytea, options => ', ON_ERROR ignore') FROM unnest(ARRAY[
    '[{"id":1},]', '[{"id":1}\012{"id":2}]', '[\012{"id":1},\012{"id":tru},\012{"id":3}]', '[,]']) AS file;

-- Files of other kinds, and other encodings.
SELECT pg_temp.load(file::bytea, options => options) FROM (VALUES
    ('PK\003\004', ''), ('BZh9', ''), ('\xfffe00007b000000', ''), ('{\000}\000', ''), ('\000[\000]', ''),
    ('\xfeff007b0022006e0061006d00650022003a0022d83dde000022007d', ''), ('\xfffe7b0022006e0061006d00650022003a0022003dd822007d00', ''),
    ('\xfffe7b0022006900640022003a0031007d000a', ''), ('\357\273\277{"id":1}', ', ENCODING latin1'),
    ('{"\225\\":1,"name":"\225\\\\n."}', ', ENCODING sjis'), ('{"name":"\201"}\012{"id":1}', ', ENCODING win1252, ON_ERROR ignore'),
    ('{"\201":"\201","id":1}', ', ENCODING win1252'), ('\357\273\277{"name":"\351"}', '')) AS v (file, options);

-- Keys: the exact one wins wherever it is, and otherwise the last.
SELECT pg_temp.load(file::bytea) FROM unnest(ARRAY[
    '{"id":1,"ID":2}{"ID":1,"id":2}{"Id":1,"ID":2}{"id":1,"id":2}{"id":1,"id":null,"ID":3}',
    '{"\\u0069d":1,"N\\u0041ME":"a","id\\u0000":2,"\\ud800":3,"":4,"a":{"id":5}}']) AS file;

-- Paths.
SELECT pg_temp.load(file::bytea, '(id, name)', format(', PATHS (%s)', paths)) FROM (VALUES
    ('{"a":[0,{"b":1}],"\303\251 \\"":"x"}', $$'$.a[1].b', 'strict $."\u00e9 \""'$$), ('{"a":{"b":1}}', $$'$.a.b', '$'$$),
    ('{"a":7}', $$'$.a', '$."a"'$$), ('[[1,"x"],[2]]', $$'$[0]', '$[1]'$$), ('{"a":{"b":1},"a":{"c":"x"}}', $$'$.a.b', '$.a.c'$$),
    ('{"A":1}', $$'$.a', '$.b'$$), ('{"a":{"0":1},"b":["x"]}', $$'$.a[0]', '$.b."0"'$$), ('', $$'$.a'$$)) AS v (file, paths);
SELECT path, left(pg_temp.load('', '(id)', format(', PATHS (%L)', path)), 62)
FROM unnest('{$.**, $.a.key(), $[-1], $[last], $[0 to 1], "$[0,1]", $[0.5], $.a.size(), 1}'::text[]) AS path;

-- RECORDS.
SELECT pg_temp.load(file::bytea, options => format(', RECORDS %L', path)) FROM (VALUES
    ('{"x":[{"a":[{"id":9}]}],"a":[{"id":1}],"y":{}}\012{"a":[]}{"\\u0061":[{"id":2}]}', '$.a[*]'),
    ('[[{"id":9}],{"a":[{"id":1}]},3]', '$[1].a'), ('[{"id":1}]', '$'), ('{"id":1}', '$'), ('{"a":[]}\012{"b":[]}', '$.a'),
    ('{"a":null}{"a":[{"id":3}]}', '$.a'), ('{"a":[]}\012Bad Gateway', '$.a')) AS v (file, path);
SELECT pg_temp.load(file::bytea, options => format(', RECORDS %L, ON_ERROR ignore', path)) FROM (VALUES
    ('{"a":[],"a":[]}', '$.a'), ('{"a":[{"id":1}],"b":[1,]}', '$.a'), ('{"a":[{"id":1}]', '$.a')) AS v (file, path);

-- Depth, in a record and beside the records.
SELECT depth, split_part(pg_temp.load(format('{"id":1,"a":%s}', nest)::bytea), E'\n', 1),
       split_part(pg_temp.load(format('{"r":[{"id":1}],"a":%s}', nest)::bytea, options => ', RECORDS ''$.r'''), E'\n', 1)
FROM unnest('{1000,1001}'::int[]) AS depth, concat(repeat('[', depth - 1), repeat(']', depth - 1)) AS nest;

-- Options.
SELECT pg_temp.load('{"id":1}', options => ', ' || options) FROM unnest(ARRAY[
    'HEADER', 'FORMAT csv', 'BASE64 hex', 'ENCODING utf16', 'MISSING zero', 'ON_ERROR skip', 'ON_ERROR stop, REJECTS rejects', 'REJECTS t',
    'REJECTS nowhere', $$REJECTS 'pg_temp.rejects'$$, 'ON_ERROR stop, FREEZE false']) AS options;

-- Damaged documents are taken exactly where the server's json takes them: as a
-- skipped value, on a path, and beside the records.
CREATE TEMP TABLE damaged AS
SELECT doc, outcome(format('%L::json IS NULL', doc)) = 'false' AS is_valid
FROM generate_series(1, 500) AS seed, noise(4, seed) AS dice,
     concat(E'[{"b": [-0.5e+10, 1E2, 0, true], "c\\"\\u00e9":{}}, [ ],\n\t"\\\\\\/\\ud800 long enough for a vector", null, false]') AS whole,
     overlay(whole PLACING substr(E'{}[]",:\\ \n\x01\x7F0-.eEu/tx+', 1 + get_byte(dice, 0) % 22, least(1, get_byte(dice, 1) % 4))
             FROM 1 + get_byte(dice, 2) % length(whole) FOR get_byte(dice, 3) % 2) AS part,
     concat('{"id":1,"r":[{"id":1}],"a":', part, '}') AS doc;
SELECT is_valid, count(*), count(*) FILTER (WHERE is_valid <> (pg_temp.load(convert_to(doc, 'UTF8'), columns, options) LIKE '[1, %')) AS failed
FROM damaged, (VALUES ('(id)', ''), ('(id, body)', $$, PATHS ('$.id', '$.a[0].b[9]')$$), ('(id)', $$, RECORDS '$.r'$$)) AS ways (columns, options)
GROUP BY 1 ORDER BY 1;
