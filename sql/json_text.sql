-- Fields of JSON that is kept as text.

SELECT fast_decode_json('{"a": "aGk="}', 'a') AS literal, fast_decode_json('["aGk="]'::varchar, '-1') AS varchar,
       fast_try_decode_json('{"a": "aGk="'::text, 'a') AS broken, fast_try_decode_json('{"a": 1}', 'a') AS number;
PREPARE by_parameter AS SELECT fast_decode_json($1, 'a');
EXECUTE by_parameter('{"a": "aGk="}');

\pset format unaligned
SELECT doc, outcome(format('fast_decode_json(%L, ''a'')', doc)) FROM unnest(ARRAY[
    '', ' ', '{"a": "aGk="', '{"a": "aGk="} {}', U&'{"\00E9": 01, "a": "aGk="}', '{"a": "aGk=", "b": "\x"}', '{''a'': 1}', '{"a": "aG!="}']) AS doc;
SELECT depth, outcome(format('fast_decode_json(%L, ''1'')', repeat('[', depth) || repeat(']', depth - 1) || ', "aGk="]'))
FROM unnest('{1000,1001,1000000}'::int[]) AS depth;
\pset format aligned

-- It takes what the server's json takes: every short text, and damaged documents.
CREATE TEMP TABLE candidates AS
SELECT every_text('{[,],"\"a\"",:,",",0,1,-,.,e,"{","}"}', 4) AS doc
UNION ALL
SELECT overlay(whole PLACING substr(E'{}[]",:\\ \n\x01\x7F0-.eEu/tx+', 1 + get_byte(dice, 0) % 22, least(1, get_byte(dice, 1) % 4))
               FROM 1 + get_byte(dice, 2) % length(whole) FOR get_byte(dice, 3) % 2)
FROM generate_series(1, 4000) AS seed, noise(4, seed) AS dice,
     concat(E'{"b": [-0.5e+10, 1E2, 0, true], "c\\"\\u00e9":{}, "a": "aG\\/k",\n\t"\\\\\\ud800 long enough for a vector": [null, false, [ ]]}') AS whole;
SELECT theirs LIKE '22P02%' IS NOT TRUE AS is_valid, count(*), count(*) FILTER (WHERE left(ours, 5) IS DISTINCT FROM left(theirs, 5)) AS failed
FROM candidates, outcome(format('fast_decode_json(%L, ''a'')', doc)) AS ours,
     outcome(format('fast_decode_json(%L::json, ''a'')', doc)) AS theirs
GROUP BY 1 ORDER BY 1;
