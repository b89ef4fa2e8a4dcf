-- Fields of json and jsonb.

CREATE FUNCTION pg_temp.both(doc text, path text[]) RETURNS text LANGUAGE sql AS $$
    SELECT string_agg(DISTINCT coalesce(outcome(format('fast_decode_json(%L::%s, VARIADIC %L::text[])', doc, type, path)), 'null'), ' BUT ')
    FROM unnest('{json,jsonb}'::text[]) AS type
$$;

\pset format unaligned
SELECT doc, path, pg_temp.both(doc, path),
       fast_try_decode_json(doc::json, VARIADIC path) AS try_json, fast_try_decode_json(doc::jsonb, VARIADIC path) AS try_jsonb
FROM (VALUES
    (' "YQ==" ', '{}'::text[]), ('"YQ=="', '{0}'), ('{"a": ""}', '{a}'), ('{"a": null}', '{a}'), ('{"a": "YQ=="}', '{b}'),
    ('{"a": "YQ=="}', '{NULL}'), ('{"a": "YQ==", "a": "Yg=="}', '{a}'), ('{"\u0061\"\\": "YQ=="}', ARRAY['a"\']),
    ('{"\u00e9\ud83d\ude00": "YQ=="}', ARRAY[U&'\00E9\+01F600']), ('{"0": "YQ=="}', '{0}'),
    ('["YQ==", "Yg=="]', '{-2}'), ('["YQ==", "Yg=="]', '{-3}'), ('["YQ==", "Yg=="]', '{" +1"}'), ('["YQ=="]', '{0x}'),
    ('["YQ=="]', '{-2147483648}'), ('["YQ=="]', '{4294967296}'), ('{"a": [1, 2, 3], "b": ["YQ==", "Yg=="]}', '{b,-1}'),
    ('{"a": "\/\u002B8\n\u003d"}', '{a}'), ('{"a": "\"Y\tQ\u00a0\\u003d\""}', '{a}'),
    ('{"a": ["\u0059Q!="]}', '{a,0}'), ('{"a": "YQ\u2026"}', '{a}'),
    ('{"a": 1}', '{a}'), ('{"a": false}', '{a}'), ('{"a": []}', '{a}'), ('{"a": {}}', '{a}')) AS t (doc, path);
\pset format aligned

-- As with "#>", a repeated key of json hides an earlier one only where the path goes on.
SELECT doc #> '{a,b}' AS found, fast_decode_json(doc, 'a', 'b') FROM (SELECT '{"a": {"b": "YQ=="}, "a": {}}'::json) AS t (doc);

-- What text cannot hold does no harm elsewhere in the document.
SELECT fast_decode_json('{"\u0000": "\ud800", "a": "YQ=="}'::json, 'a'), fast_try_decode_json('["\u0000"]'::json, '0');

-- Random documents, with every path of up to three steps.
CREATE FUNCTION pg_temp.document(seed int, depth int) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    dice bytea := noise(16, seed);
    kind int := get_byte(dice, 0) % 8;
    space text := (ARRAY['', ' ', E'\n\t'])[1 + get_byte(dice, 1) % 3];
    keys text[] := ARRAY['a', '\u0061', 'b', '0', U&'\00E9', '\u00e9', 'a\"', ''];
BEGIN
    IF depth = 0 OR (depth < 3 AND kind < 2) THEN
        RETURN space || coalesce((ARRAY['null', '-1.5e3', 'true', '"]},\\"', '"\\\"{["'])[1 + get_byte(dice, 2) % 16],
            '"' || replace(fast_encode(noise(get_byte(dice, 3) % 20, seed), 0), '/', '\/') || '"') || space;
    END IF;
    RETURN (SELECT format(CASE kind % 2 WHEN 0 THEN '{%s%s}' ELSE '[%s%s]' END, space,
                          string_agg(CASE kind % 2 WHEN 0 THEN '"' || keys[1 + get_byte(dice, 4 + i) % 8] || '"' || space || ':' ELSE '' END
                                     || pg_temp.document(seed * 7 + i, depth - 1), ','))
            FROM generate_series(1, get_byte(dice, 4) % 6) AS i);
END $$;

CREATE TEMP TABLE lookups AS
SELECT doc::json, doc::jsonb AS docb, string_to_array(substr(steps, 2), '/') AS path
FROM (SELECT pg_temp.document(seed, 3) FROM generate_series(1, 150) AS seed OFFSET 0) AS t (doc),
     every_text(ARRAY['/a', '/0', '/1', '/-1', U&'/\00E9', '/a"'], 3) AS steps;

SELECT count(*) AS compared, count(fast_try_decode_json(docb, VARIADIC path)) AS decoded,
       count(*) FILTER (WHERE fast_try_decode_json(docb, VARIADIC path) IS DISTINCT FROM
           CASE jsonb_typeof(docb #> path) WHEN 'string' THEN fast_try_decode(docb #>> path, 'auto') END) AS failed
FROM lookups;

-- json's "#>" counts a negative index from the first array that it meets at that
-- depth, on the path or not.  So for those, take a document with no repeated key
-- and ask jsonb.
SELECT count(*) AS compared, count(found) AS decoded, count(*) FILTER (WHERE found IS DISTINCT FROM expected) AS failed
FROM (SELECT fast_try_decode_json(doc, VARIADIC path),
             CASE json_typeof(doc #> path) WHEN 'string' THEN fast_try_decode(doc #>> path, 'auto') END
      FROM lookups WHERE '-1' <> ALL (path)
      UNION ALL
      SELECT fast_try_decode_json(docb::json, VARIADIC path), fast_try_decode_json(docb, VARIADIC path)
      FROM lookups WHERE '-1' = ANY (path)) AS t (found, expected);

-- Deep nesting, on the path and beside it.
SELECT fast_decode_json(deep::json, VARIADIC array_fill('-1'::text, '{2000}')) AS json,
       fast_decode_json(deep::jsonb, VARIADIC array_fill('0'::text, '{2000}')) AS jsonb,
       fast_decode_json(('[' || deep || ', "Yg=="]')::json, '1') AS beside
FROM concat(repeat('[', 2000), '"YQ=="', repeat(']', 2000)) AS deep;

-- Stored documents are decoded in place; "\t" needs a second try from a fresh copy.
CREATE TEMP TABLE documents (data bytea, doc json, docb jsonb);
ALTER TABLE documents ALTER doc SET STORAGE EXTERNAL, ALTER docb SET STORAGE EXTERNAL;
INSERT INTO documents SELECT data, doc::json, doc::jsonb
FROM unnest('{1,1000,20000}'::int[]) AS size, noise(size) AS data, unnest(ARRAY['', '\t']) AS ending,
     replace(replace(replace(encode(data, 'base64'), '/', '\/'), '+', '\u002B'), E'\n', '\r\n') AS s,
     format('{"k": "%s%s", "bad": "%1$s!"}', s, ending) AS doc;
SELECT * FROM on_every_kernel($$
    SELECT fast_decode_json(doc, 'k') = data AND fast_decode_json(docb, 'k') = data
       AND fast_try_decode_json(doc, 'bad') IS NULL AND fast_try_decode_json(docb, 'bad') IS NULL FROM documents $$);
SELECT DISTINCT length(doc ->> 'bad') FROM documents WHERE length(data) = 20000;
SELECT fast_decode_json(doc, 'bad') FROM documents WHERE length(data) = 20000;
SELECT fast_decode_json(docb, 'bad') FROM documents WHERE length(data) = 20000;
