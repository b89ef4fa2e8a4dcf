-- fastb64.accelerate.  test/tap/accelerate.pl has what needs other sessions and servers.

LOAD 'fastb64';
SHOW fastb64.accelerate;
\pset format unaligned

CREATE TEMP TABLE blobs (id int PRIMARY KEY, data bytea, encoded text);
ALTER TABLE blobs ALTER data SET STORAGE EXTERNAL, ALTER encoded SET STORAGE EXTERNAL;
INSERT INTO blobs SELECT i, data, encode(data, 'base64') FROM generate_series(0, 130) AS i, noise(CASE WHEN i < 120 THEN i ELSE i * 57 END, i) AS data;
ALTER TABLE blobs ALTER data SET STORAGE EXTENDED, ALTER encoded SET STORAGE EXTENDED;
INSERT INTO blobs SELECT 131, data, encode(data, 'base64') FROM textsend(repeat('abc', 9999)) AS data UNION ALL SELECT 132, NULL, NULL;
ANALYZE blobs;

CREATE FUNCTION pg_temp.plan_of(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    plan json;
BEGIN
    EXECUTE 'EXPLAIN (VERBOSE, FORMAT json) ' || query INTO plan;
    RETURN plan -> 0 -> 'Plan';
END $$;

-- A statement's rows or all of its error.  What it changes is undone.
CREATE FUNCTION pg_temp.result_of(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    "row" record;
    result text := '';
    detail text;
    hint text;
BEGIN
    FOR "row" IN EXECUTE query LOOP
        result := result || "row"::text;
    END LOOP;
    RAISE SQLSTATE 'UNDO1';
EXCEPTION WHEN SQLSTATE 'UNDO1' THEN
    RETURN result;
WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
    RETURN concat_ws(' | ', 'ERROR', SQLSTATE, SQLERRM, detail, hint);
END $$;

SET track_functions = 'all';
SET jit = off;
CREATE TEMP VIEW calls AS
SELECT substr(proname, length('accelerated_') + 1) AS stand_in, pg_stat_get_xact_function_calls(oid) AS calls FROM pg_proc WHERE proname LIKE 'accelerated%';
GRANT SELECT ON calls TO PUBLIC;

-- The stand-ins that it ran, whether its plan still has a built-in call, and whether
-- its result and its plan's nodes and costs are as with the setting off.
CREATE FUNCTION pg_temp.try(query text, OUT stand_ins text, OUT left_alone boolean, OUT same boolean, OUT error text) LANGUAGE plpgsql AS $$
DECLARE
    shape CONSTANT text := '"(?:Node Type|Index Name|Relation Name|Total Cost)": [^,]*';
    plan text;
    result text;
    plan_when_off text;
    result_when_off text;
    calls_when_off calls[];
BEGIN
    SET LOCAL fastb64.accelerate = off;
    result_when_off := pg_temp.result_of(query);
    plan_when_off := pg_temp.plan_of(query);
    calls_when_off := ARRAY(SELECT c FROM calls AS c);
    SET LOCAL fastb64.accelerate = on;
    plan := pg_temp.plan_of(query);
    result := pg_temp.result_of(query);

    stand_ins := (SELECT string_agg(stand_in, ',' ORDER BY stand_in) FROM calls AS c WHERE c.calls > 0 AND c <> ALL (calls_when_off));
    left_alone := plan ~ '\m(en|de)code\(';
    same := result = result_when_off AND result <> '' AND plan_when_off !~ 'accelerated_'
        AND ARRAY(SELECT regexp_matches(plan, shape, 'g')) = ARRAY(SELECT regexp_matches(plan_when_off, shape, 'g'));
    error := substring(result FROM '^ERROR \| (.....)');
END $$;

-- Which calls are replaced.
SELECT call, try.* FROM unnest(ARRAY[
    $$encode(data, 'base64')$$, $$decode(encoded, 'BASE64')$$, $$encode(data::base64, 'base64')$$, $$decode(encoded::varchar, 'base' || '64')$$,
    $$replace(encode(data, 'base64'), E'\n', '')$$, $$translate(encode(data, 'base64'), chr(10), '')$$,
    $$decode(replace(encode(decode(encoded, 'base64'), 'base64'), E'\n', ''), 'base64')$$,
    $$replace(encode(data, 'base64'), E'\n', ' ')$$, $$replace(encode(data, 'base64'), 'A', '')$$, $$replace(encode(data, 'base64'), E'\n', left(encoded, 1))$$,
    $$translate(encode(data, 'base64'), E'+/\n', '-_')$$, $$replace(encode(data, 'escape'), E'\n', '')$$, $$replace(lower(encoded), E'\n', '')$$,
    $$translate(encode(data, 'base64'), '+', 'é')$$, $$translate(encode(data, 'base64'), 'é+', '-_')$$, $$translate(encode(data, 'hex'), 'a', 'A')$$,
    $$regexp_replace(encode(data, 'base64'), '\s+', '', 'g')$$, $$regexp_replace(encode(data, 'base64'), '\S', '', 'g')$$,
    $$regexp_replace(encode(data, 'base64'), '\n', '')$$, $$regexp_replace(encode(data, 'base64'), '\n', '', 'gq')$$, $$regexp_replace(encode(data, 'base64'), '\n', '\&', 'g')$$,
    $$rtrim(translate(replace(encode(data, 'base64'), E'\n', ''), '+/', '-_'), '=')$$, $$rtrim(encode(data, 'base64'), 'A=')$$,
    $$replace(replace(encode(data, 'base64'), '+', '%2B'), '=', '')$$,
    $$encode(data, 'hex')$$, $$encode(data, 'mime')$$, $$encode(data, 'base64 ')$$, $$encode(data, CASE WHEN id > 9 THEN 'base64' ELSE 'hex' END)$$,
    $$CASE WHEN id < 0 THEN decode(encoded || '!', 'base64') END$$, $$decode(encoded || '!', 'base64')$$,
    $$pg_collation_for(replace(encode(data, 'base64'), E'\n' COLLATE "POSIX", ''))$$, $$encode('folded', 'base64')$$]) AS call,
    pg_temp.try(format('SELECT %s FROM blobs', call));

-- base64url is replaced where the server has it, and is its error elsewhere.
SELECT current_setting('server_version_num')::int AS version \gset
SELECT same, CASE WHEN :version >= 190000 THEN stand_ins = 'decode_url,encode_url' AND error IS NULL ELSE stand_ins IS NULL AND error = '22023' END AS as_it_should
FROM pg_temp.try($$SELECT e, decode(e, 'base64url') FROM (SELECT encode(data, 'base64url') FROM blobs OFFSET 0) AS t (e)$$);

-- Arguments that are known only as the call runs.  Each mix of them gives the built-in's result or error.
CREATE TEMP TABLE mixes AS
SELECT row_number() OVER () AS id, data, encode(data, 'base64') || tail AS encoded, format, old, new,
       old COLLATE "C" AS in_c, new COLLATE "POSIX" AS in_posix
FROM (VALUES (noise(70), ''), (noise(71), '!'), (NULL, '')) AS t (data, tail),
     unnest('{base64,BASE64,base64url,hex,escape,mime,"",NULL}'::text[]) AS format,
     unnest(ARRAY[E'\n', E'\n=', '', NULL]) AS old, unnest('{"",_,NULL}'::text[]) AS new;
CREATE FUNCTION pg_temp.for_each_mix(call text, accelerate text) RETURNS text[] LANGUAGE sql AS $$
    SELECT set_config('fastb64.accelerate', accelerate, true);
    SELECT array_agg(pg_temp.result_of(format('SELECT %s FROM mixes WHERE id = %s', call, id)) ORDER BY id) FROM mixes $$;
SELECT call, stand_ins, left_alone, compared, failed FROM unnest(ARRAY[
    'encode(data, format)', 'decode(encoded, format::varchar)', 'replace(encode(data, format), old, new)', 'translate(encode(data, format), old, new)',
    $$replace(encode(data, 'base64'), old, '')$$, $$translate(encode(data, format), E'\n', '')$$,
    $$replace(encode(data, format), 'A', new)$$, $$replace(encode(data, 'hex'), old, new)$$,
    $$regexp_replace(encode(data, format), old, new, 'g')$$, $$regexp_replace(encode(data, 'base64'), old, '', translate(new, '_', 'g'))$$,
    $$regexp_replace(encode(data, format), old, '', new)$$, $$regexp_replace(encode(data, format), in_c, in_posix, 'g')$$,
    'translate(encode(data, format), in_c, in_posix)', 'replace(encode(data, format), in_c, in_posix)']) AS call,
    pg_temp.try(format('SELECT %s FROM mixes WHERE id = 1', call)),
    LATERAL (SELECT count(*) AS compared, count(*) FILTER (WHERE ours <> theirs) AS failed
             FROM unnest(pg_temp.for_each_mix(call, 'on'), pg_temp.for_each_mix(call, 'off')) AS t (ours, theirs)) AS counts;

-- Lists for translate(): those that the kernels do alone, each with more at either end, and random ones.
CREATE FUNCTION pg_temp.drawn(symbols text, count int, seed int) RETURNS text LANGUAGE sql AS $$
    SELECT coalesce(string_agg(substr(symbols, get_byte(bytes, i) % length(symbols) + 1, 1), ''), '')
    FROM noise(count, seed) AS bytes, generate_series(0, count - 1) AS i $$;
CREATE TEMP TABLE lists AS
SELECT concat(before, old, after) AS old, concat(before_to, new, after_to) AS new
FROM (VALUES ('', ''), ('+/', '-_'), ('/+', '_-')) AS alphabet (old, new), (VALUES ('', ''), ('-_', 'ab'), ('=', '.'), (E'\n', ' '), ('+', '+')) AS b (before, before_to),
     (VALUES ('', ''), ('=', ''), (E'\n', ''), (E'=\n', ''), (E'=\n', E'\n'), (E'\n=', '='), ('-A', ''), ('', 'xyz')) AS a (after, after_to)
UNION ALL SELECT pg_temp.drawn(symbols, i % 11, i), pg_temp.drawn(symbols, i % 7, -i)
FROM generate_series(1, 77) AS i, unnest(ARRAY[E'+/=\n-_A', E'+/=\n\r-_Aa0é', (SELECT string_agg(chr(c), '') FROM generate_series(1, 127) AS c)]) AS symbols;
SET fastb64.accelerate = on;
SELECT * FROM on_every_kernel($$
    SELECT translate(encode(data, 'base64'), old, new) = translate(encoded, old, new) FROM lists, blobs WHERE id IN (0, 1, 2, 55, 56, 57, 58, 113, 114, 115, 120) $$);
SELECT * FROM pg_temp.try($$SELECT md5(translate(encode(data, 'base64'), old, new)) FROM lists, blobs WHERE id = 119$$);
SELECT try.* FROM unnest(ARRAY[E'+/=', 'Y+/']) AS old,
    pg_temp.try(format($$SELECT md5(translate(encode(data, 'base64'), %L, '-_')) FROM (SELECT textsend(repeat('abc>>>?', 130000)) OFFSET 0) AS t (data)$$, old));

-- Patterns for regexp_replace(), and near misses.
SELECT stand_ins, bool_and(same) AS same, json_agg(pattern ORDER BY n) FILTER (WHERE tail = '') AS patterns, count(*)
FROM unnest(ARRAY[E'\n', '\n', '\s', '\r?\n', E'\r?\n', '[\r\n]', E'[\r\n]', '[\n\r]', E'[\n\r]', '', '\S', '\N', '\r', '\r\n', '\\n', 'n', '\n++', '[\n+]']) WITH ORDINALITY AS t (pattern, n),
     unnest('{"",+}'::text[]) AS tail, pg_temp.try(format($$SELECT regexp_replace(encode(data, 'base64'), %L, '', 'g') FROM blobs WHERE id IN (0, 57, 119, 132)$$, pattern || tail))
GROUP BY 1 ORDER BY 1;
RESET fastb64.accelerate;

-- Fields of JSON.  test/tap/accelerate_generated.pl has odd documents.
CREATE TEMP TABLE documents AS
SELECT id, doc, doc::jsonb AS docb, 'k' AS key FROM blobs, json_build_object('k', encoded, 'a', ARRAY[encoded], 'o', json_build_object('k', encoded)) AS doc;
SELECT call, try.* FROM unnest('{doc,docb}'::text[]) AS doc, unnest(ARRAY[
    $$ ->> 'k'$$, $$ #>> '{a,0}'$$, $$ -> 'o' ->> key$$, $$ #> '{a}' ->> -1$$, $$ #>> '{a,-1}'$$, $$ -> 'o' ->> lower(key)$$, $$ ->> 'none'$$, $$ ->> 'o'$$]) AS operators,
    format($$decode(%s%s, 'base64')$$, doc, operators) AS call, pg_temp.try(format('SELECT %s FROM documents', call));

-- Values that json is built from.  Keys, and values that are sorted or compared, stay text.
CREATE TEMP VIEW attachments AS SELECT id AS "I""d", encode(data, 'base64') AS body FROM blobs;
CREATE TYPE pg_temp.pair AS (a int, b text);
CREATE TYPE pg_temp.shrunk AS (a int, gone int, b text);
ALTER TYPE pg_temp.shrunk DROP ATTRIBUTE gone;
SELECT query, try.* FROM unnest(ARRAY[
    $$json_build_object('k', E, 'n', id) FROM blobs$$, $$json_build_object(E, 1) FROM blobs WHERE id < 9$$, $$json_build_object('k', E, 'odd') FROM blobs$$,
    $$json_build_object(VARIADIC ARRAY['k', E]) FROM blobs$$, $$json_build_array(id, E, ROW(E, ROW(1, E))) FROM blobs$$, $$jsonb_build_array(E) FROM blobs$$,
    $$to_json(E) FROM blobs$$, $$to_json(rtrim(replace(E, chr(10), ''), '=')) FROM blobs$$, $$to_json(E || '') FROM blobs$$,
    $$row_to_json(ROW(id, E), true) FROM blobs$$, $$to_json(ROW(id, E)::pg_temp.pair) FROM blobs$$, $$to_json(ROW(id, E)::pg_temp.shrunk) FROM blobs$$,
    $$json_agg(E) FILTER (WHERE id > 9) FROM blobs$$, $$json_agg(E ORDER BY id DESC) FROM blobs$$, $$json_agg(E ORDER BY E) FROM blobs$$,
    $$json_agg(DISTINCT E) FROM blobs$$, $$json_agg(E), json_agg(E), max(E) FROM blobs GROUP BY ROLLUP (id % 3) HAVING json_agg(E) IS NOT NULL ORDER BY 3, id % 3$$,
    $$json_agg(E) OVER (ORDER BY id ROWS 1 PRECEDING) FROM blobs$$, $$json_build_array(E) FROM blobs GROUP BY E ORDER BY E$$,
    $$json_object_agg(id, E) FROM blobs$$, $$json_object_agg(E, id) FROM blobs WHERE id < 9$$, $$json_object_agg(id, E ORDER BY E) FROM blobs$$,
    $$json_agg(a) FROM attachments AS a$$, $$json_agg(a ORDER BY a) FROM attachments AS a$$,
    $$json_agg(a ORDER BY "I""d" DESC) FROM attachments AS a$$, $$row_to_json(t) FROM (SELECT id, E AS "B" FROM blobs) AS t$$,
    $$json_agg(t) FROM (TABLE attachments LIMIT 9) AS t$$, $$json_agg(a) FROM blobs LEFT JOIN attachments AS a ON id = "I""d" + 9$$]) AS query,
    pg_temp.try('SELECT ' || regexp_replace(query, '\mE\M', $$encode(data, 'base64')$$, 'g'));

-- The keys are the view's own names for its columns, whatever the query calls them or once called them.
CREATE TEMP VIEW twice AS SELECT id, encode(data, 'base64') AS body FROM blobs UNION ALL SELECT -id, encode(data, 'base64') FROM blobs;
CREATE TEMP VIEW as_json AS SELECT to_json(a) FROM attachments AS a UNION ALL SELECT to_json(t) FROM twice AS t;
ALTER VIEW attachments RENAME body TO renamed;
ALTER VIEW twice RENAME body TO renamed;
SELECT query, same, error FROM unnest(ARRAY[
    'SELECT json_agg(a) FROM attachments AS a (x, y)', 'SELECT row_to_json(t) FROM twice AS t (x, y)', 'TABLE as_json']) AS query, pg_temp.try(query);

-- A cached plan follows the names of a type's columns.
SET fastb64.accelerate = on;
PREPARE named AS SELECT to_json(ROW(id, encode(data, 'base64'))::pg_temp.pair) FROM blobs WHERE id = 1;
EXECUTE named;
ALTER TYPE pg_temp.pair RENAME ATTRIBUTE b TO renamed;
EXECUTE named;
RESET fastb64.accelerate;

-- Called by name, a stand-in checks its arguments.  Those of older versions still work.
SELECT call, outcome('accelerated_' || call) FROM unnest(ARRAY[
    $$encode_chain('hi', text 'encode', text 'base64', text 'rtrim', text '=')$$, $$encode_chain('hi', text 'encode', 1)$$, $$encode_chain('hi', 1)$$,
    $$encode_chain('hi', text 'encode')$$, $$encode_chain('hi', VARIADIC '{encode,base64}'::text[])$$, $$encode_json('hi', text 'encode', text 'base64')$$,
    $$decode_json('{}', text '->>', text 'k')$$, $$decode_jsonb('[]', text '-> element', text 'k', text 'decode', text 'base64')$$,
    $$encode_replace(noise(58)) = fast_encode(noise(58), 0)$$, $$encode_translate(noise(58)) = fast_encode(noise(58), 0)$$,
    $$encode_replace_any('hi', 'hex', '6', 'six')$$, $$encode_translate_any('hi', 'base64', 'a=', 'b')$$, $$encode_regexp_any('hi', 'base64', '.', '-', 'g')$$]) AS call;

-- Where they are reached.
CREATE TEMP VIEW lines AS SELECT id, encode(data, 'base64') AS line FROM blobs;
CREATE FUNCTION pg_temp.inlined(bytea) RETURNS text IMMUTABLE LANGUAGE sql AS $$ SELECT encode($1, 'base64') $$;
CREATE FUNCTION pg_temp.in_sql(bytea) RETURNS text LANGUAGE sql AS $$ SELECT encode($1, 'base64') OFFSET 0 $$;
CREATE FUNCTION pg_temp.in_plpgsql(s text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    data bytea := decode(s, 'base64');
BEGIN
    RETURN encode(data, 'base64');
END $$;
CREATE FUNCTION pg_temp.run(command text) RETURNS SETOF blobs LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE command;
    RETURN QUERY SELECT * FROM blobs ORDER BY id;
END $$;
SELECT place, try.* FROM (VALUES
    ('condition', $$SELECT id FROM blobs WHERE decode(encoded, 'base64') = data$$),
    ('aggregate', $$SELECT max(encode(data, 'base64')) FILTER (WHERE decode(encoded, 'base64') > 'a') FROM blobs HAVING min(encode(data, 'base64')) = ''$$),
    ('grouping', $$SELECT encode(substr(data, 1, 1), 'base64'), count(*) FROM blobs GROUP BY ROLLUP (1) ORDER BY 1, 2$$),
    ('window', $$SELECT lag(encode(data, 'base64')) OVER (ORDER BY decode(encoded, 'base64')) FROM blobs$$),
    ('hash join', $$SELECT a.id FROM blobs AS a JOIN blobs AS b ON encode(a.data, 'base64') = encode(b.data, 'base64') ORDER BY 1$$),
    ('other join', $$SELECT count(*) FROM blobs AS a LEFT JOIN blobs AS b ON encode(a.data, 'base64') < b.encoded$$),
    ('subquery', $$SELECT (SELECT max(id) FROM blobs AS b WHERE b.data < decode(a.encoded, 'base64')) FROM blobs AS a WHERE encode(data, 'base64') NOT IN (SELECT 'x')$$),
    ('one-time filter', $$SELECT id FROM blobs WHERE encode((SELECT data FROM blobs WHERE id = 1), 'base64') <> ''$$),
    ('WITH', $$WITH t AS MATERIALIZED (SELECT encode(data, 'base64') FROM blobs) TABLE t$$),
    ('UNION', $$SELECT encode(data, 'base64') FROM blobs UNION ALL SELECT line FROM (TABLE lines OFFSET 1) AS t WHERE id > 5$$),
    ('ordered UNION', $$(SELECT * FROM lines ORDER BY id) UNION ALL (SELECT * FROM lines ORDER BY id) ORDER BY id LIMIT 9$$),
    ('FROM', $$SELECT d FROM blobs, decode(encoded, 'base64') AS d$$),
    ('set', $$SELECT regexp_split_to_table(encode(data, 'base64'), E'\n') FROM blobs$$),
    ('VALUES', $$SELECT v FROM blobs, LATERAL (VALUES (encode(data, 'base64')), ('')) AS t (v)$$),
    ('view', $$TABLE lines$$),
    ('inlined function', $$SELECT pg_temp.inlined(data) FROM blobs$$),
    ('SQL function', $$SELECT pg_temp.in_sql(data) FROM blobs$$),
    ('PL/pgSQL', $$SELECT pg_temp.in_plpgsql(encoded) FROM blobs$$),
    ('INSERT', $$INSERT INTO blobs SELECT id + 100, decode(encoded, 'base64') FROM blobs
                 ON CONFLICT (id) DO UPDATE SET encoded = encode(excluded.data, 'base64') RETURNING encoded, replace(encode(data, 'base64'), E'\n', '')$$),
    ('UPDATE', $$UPDATE blobs SET (data, encoded) = (SELECT decode(encoded, 'base64') || data, encode(data, 'base64')) RETURNING *$$),
    ('DELETE', $$DELETE FROM blobs WHERE encode(data, 'base64') > 'a' RETURNING id$$)) AS t (place, query), pg_temp.try(query);
SELECT :version < 150000 OR (SELECT same AND stand_ins = 'decode,encode' FROM pg_temp.try($query$SELECT pg_temp.run($$
    MERGE INTO blobs AS b USING blobs AS a ON b.id = a.id + 100
    WHEN MATCHED THEN UPDATE SET data = decode(a.encoded, 'base64')
    WHEN NOT MATCHED THEN INSERT VALUES (a.id + 100, NULL, encode(a.data, 'base64'))$$)$query$)) AS merge;
BEGIN;
SET LOCAL fastb64.accelerate = on;
SELECT coalesce(calls, 0) AS before FROM calls WHERE stand_in = 'encode' \gset
COPY (SELECT encode(data, 'base64') FROM blobs WHERE id IN (1, 2)) TO STDOUT;
SELECT calls - :before AS in_copy FROM calls WHERE stand_in = 'encode';
END;

-- Expression indexes and partitions are matched with the built-in, and keep it.
SET fastb64.accelerate = on;
CREATE TEMP TABLE keys (key bytea, line text GENERATED ALWAYS AS (encode(key, 'base64')) STORED CHECK (decode(line, 'base64') = key))
    PARTITION BY LIST (encode(key, 'base64'));
CREATE TEMP TABLE key_a PARTITION OF keys FOR VALUES IN ('YQ==');
CREATE TEMP TABLE other_keys PARTITION OF keys DEFAULT;
CREATE INDEX by_line ON other_keys (replace(encode(key, 'base64'), E'\n', ''));
CREATE INDEX by_url ON other_keys (translate(encode(key, 'base64'), E'+/=\n', '-_'));
CREATE INDEX by_pattern ON other_keys (regexp_replace(encode(key, 'base64'), '\s', '', 'g'));
INSERT INTO keys (key) SELECT int4send(i) FROM generate_series(1, 2000) AS i UNION ALL SELECT 'a';
ANALYZE keys;
EXPLAIN (COSTS OFF) SELECT line FROM keys WHERE encode(key, 'base64') = 'YQ==';
EXPLAIN (COSTS OFF) SELECT line FROM other_keys WHERE replace(encode(key, 'base64'), E'\n', '') = 'AAAAAQ==';
EXPLAIN (COSTS OFF) SELECT line FROM other_keys WHERE translate(encode(key, 'base64'), E'+/=\n', '-_') = 'AAAAAQ';
EXPLAIN (COSTS OFF) SELECT key FROM key_a WHERE translate(encode(key, 'base64'), '+/', '-_') = regexp_replace(encode(key, 'base64'), '\s', '', 'g');
EXPLAIN (COSTS OFF) SELECT line FROM other_keys WHERE regexp_replace(encode(key, 'base64'), '\s', '', 'g') = 'AAAAAQ==';
SELECT try.* FROM unnest(ARRAY[
    $$SELECT line, encode(key, 'base64') FROM keys WHERE encode(key, 'base64') = (SELECT 'YQ==')$$,
    $$SELECT replace(encode(key, 'base64'), E'\n', '') FROM other_keys ORDER BY 1 LIMIT 3$$,
    $$UPDATE keys SET key = decode(line, 'base64') || 'b'::bytea WHERE key = 'a' RETURNING tableoid::regclass, line$$]) AS query, pg_temp.try(query);
SELECT count(*) AS stored_references FROM pg_depend
WHERE refclassid = 'pg_proc'::regclass AND refobjid IN (SELECT oid FROM pg_proc WHERE proname LIKE 'accelerated%');

-- Every short text, and stored values that are refused half way, give the built-in's bytes or its very error.
CREATE TEMP TABLE texts (s text);
INSERT INTO texts SELECT every_text('{Y,R,=," ",!}', 6) UNION ALL SELECT every_text('{Y,=,YQ==,YWI=,-,+,é}', 4);
INSERT INTO texts SELECT repeat('YWJj', 3000) || middle || repeat('YWJj', 3000) FROM unnest('{"",!,=,Y,YQ==}'::text[]) AS middle;
ALTER TABLE texts ALTER s SET STORAGE EXTERNAL;
INSERT INTO texts SELECT fast_encode(noise(9000)) || middle || fast_encode(noise(9000)) FROM unnest('{"",!,=,Y,YQ==}'::text[]) AS middle;
CREATE FUNCTION pg_temp.decoded(s text, is_url boolean) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    detail text;
    hint text;
BEGIN
    RETURN CASE WHEN is_url THEN decode(s, 'base64url') ELSE decode(s, 'base64') END;
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
    RETURN concat_ws(' | ', SQLSTATE, SQLERRM, detail, hint);
END $$;
SET plan_cache_mode = force_generic_plan;
SET fastb64.accelerate = off;
CREATE TEMP TABLE by_built_in AS SELECT ctid AS place, is_url, pg_temp.decoded(s, is_url) FROM texts, unnest('{f,t}'::boolean[]) AS is_url;
SET fastb64.accelerate = on;
SELECT * FROM on_every_kernel($$ SELECT pg_temp.decoded(s, is_url) = decoded FROM texts JOIN by_built_in ON texts.ctid = place $$);
SELECT stand_ins FROM pg_temp.try($$SELECT pg_temp.decoded(s, false) FROM texts LIMIT 9$$);
RESET plan_cache_mode;
SELECT decode(s, 'base64') AS wrong_as_ever FROM texts WHERE s = 'YQ==YWI=';

-- A cached plan follows the setting, and the rights on each function that it replaced or calls.
CREATE ROLE regress_fastb64_user;
PREPARE one_line AS SELECT replace(encode(b, 'base64'), E'\n', '') FROM unnest('{hi}'::bytea[]) AS b;
CREATE FUNCTION pg_temp.as_user(OUT stand_in text, OUT result text) LANGUAGE plpgsql AS $$
BEGIN
    stand_in := substring(pg_temp.plan_of('EXECUTE one_line') FROM 'accelerated_\w+');
    SET LOCAL ROLE regress_fastb64_user;
    result := pg_temp.result_of('EXECUTE one_line');
    RESET ROLE;
END $$;
CREATE FUNCTION pg_temp.after(change text, OUT stand_in text, OUT result text) LANGUAGE plpgsql AS $$
BEGIN
    DISCARD PLANS;
    ASSERT (pg_temp.as_user()).stand_in = 'accelerated_encode_chain';
    EXECUTE change;
    SELECT * INTO stand_in, result FROM pg_temp.as_user();
    RAISE SQLSTATE 'UNDO1';
EXCEPTION WHEN SQLSTATE 'UNDO1' THEN
END $$;
SET client_min_messages = warning;
SELECT change, after.* FROM unnest(ARRAY[
    'SET fastb64.accelerate = off',
    'REVOKE EXECUTE ON FUNCTION encode FROM PUBLIC',
    'REVOKE EXECUTE ON FUNCTION replace FROM PUBLIC',
    'REVOKE EXECUTE ON FUNCTION accelerated_encode_chain FROM PUBLIC',
    'REVOKE EXECUTE ON FUNCTION accelerated_encode_chain, accelerated_encode_replace_any, accelerated_encode FROM PUBLIC',
    'ALTER FUNCTION accelerated_encode_chain STRICT',
    'CREATE SCHEMA private; ALTER EXTENSION fastb64 SET SCHEMA private',
    'DROP EXTENSION fastb64 CASCADE']) AS change, pg_temp.after(change);
RESET client_min_messages;

-- Constants and parameters are worked out before planning.  Here $1 is base64, $2 bytes,
-- $3 base64 as varchar, $4 the format, $5 text that is refused, and $6 null.
CREATE TEMP VIEW each_call AS SELECT stand_in FROM calls, generate_series(1, calls);
CREATE FUNCTION pg_temp.execution() RETURNS text LANGUAGE sql AS $$
    SELECT format('EXECUTE bound (%L, %L, %L, %L, %L, NULL)', 'aGk=', noise(99), fast_encode(noise(70)), 'Base64', 'a!') $$;

-- The calls of the first execution, and whether its result and its whole plan are as with the setting off.
CREATE FUNCTION pg_temp.try_bound(query text, OUT stand_ins text, OUT same boolean, OUT error text) LANGUAGE plpgsql AS $$
DECLARE
    execution CONSTANT text := pg_temp.execution();
    before CONSTANT text[] := ARRAY(TABLE each_call);
    result text;
    plan text;
BEGIN
    EXECUTE 'PREPARE bound (text, bytea, varchar, text, text, text) AS ' || query;
    SET LOCAL fastb64.accelerate = on;
    result := pg_temp.result_of(execution);
    stand_ins := (SELECT string_agg(stand_in, ',' ORDER BY stand_in) FROM (TABLE each_call EXCEPT ALL SELECT unnest(before)) AS made);
    plan := pg_temp.result_of('EXPLAIN VERBOSE ' || execution);
    SET LOCAL fastb64.accelerate = off;
    same := result <> '' AND result = pg_temp.result_of(execution) AND plan = pg_temp.result_of('EXPLAIN VERBOSE ' || execution);
    error := substring(result FROM '^ERROR \| (.....)');
    DEALLOCATE bound;
END $$;

SELECT call, try_bound.* FROM unnest(ARRAY[
    $$decode($1, 'base64')$$, $$encode($2, 'base64')$$, $$decode('aGk=', 'base64')$$, $$decode('', 'base64')$$,
    $$decode($3, 'base64')$$, $$decode($1 COLLATE "POSIX", $4)$$, $$encode($2::base64, 'base64')$$,
    $$replace(encode($2, 'base64'), E'\n', '')$$, $$translate(encode($2, $4), chr(10), '')$$,
    $$replace(encode($2, 'base64'), chr(13), '')$$, $$replace(encode($2, 'base64'), chr(NULL), '')$$, $$replace(encode($2, 'base64'), E'\n', $1)$$,
    $$translate(encode($2, $4), E'+/=\n', '-_')$$, $$translate(encode($2, 'base64'), $1, $5)$$, $$translate(encode($2, 'base64'), $1, $6)$$,
    $$translate(encode($2, 'base64'), $1, 'é')$$, $$regexp_replace(encode($2, $4), chr(10), '', 'g')$$, $$regexp_replace(encode($2, $4), '(', '', 'g')$$,
    $$decode(replace(encode(decode($3, 'base64'), 'base64'), E'\n', ''), 'base64')$$,
    $$pg_collation_for(encode($2, 'base64' COLLATE "POSIX"))$$, $$pg_collation_for(replace(encode($2, 'base64'), E'\n' COLLATE "POSIX", ''))$$,
    $$replace(encode($2, 'base64' COLLATE "C"), E'\n', '') < 'a'$$,
    $$decode($6, 'base64')$$, $$decode($1, $6)$$, $$decode($1, $1)$$, $$encode($2, 'hex')$$, $$decode(lower($1), 'base64')$$,
    $$decode($5, 'base64')$$, $$decode('YQ==YWI=', 'base64')$$, $$replace(encode(decode('YQ==YWI=', 'base64'), 'base64'), E'\n', '')$$,
    $$CASE WHEN $6 IS NULL THEN decode($1, 'base64') ELSE decode($5, 'base64') END$$, $$coalesce($2, decode($5, 'base64'))$$,
    $$decode(split_part('data:,' || $1, ',', 2), 'base64')$$, $$decode(('{"k":"' || $1 || '"}')::json ->> 'k', $4)$$, $$decode('["aGk="]'::jsonb ->> 0, $4)$$,
    $$decode('{}'::json ->> $1, $4)$$, $$decode($1::json ->> 'k', 'base64')$$, $$1 / 0, decode($1::json ->> 'k', 'base64')$$,
    $$coalesce($2, decode($1::json ->> 'k', 'base64'))$$, $$decode(coalesce($6, (string_to_array($1, ','))[1]), 'base64')$$,
    $$CASE WHEN $6 IS NOT NULL THEN decode(split_part($1, ',', 0), 'base64') END$$, $$decode(pg_temp.inlined($2), 'base64')$$,
    $$CASE WHEN false THEN decode(repeat($1, 1), 'base64') END$$, $$(SELECT 1 WHERE EXISTS (SELECT decode($1::json ->> 'k', 'base64')))$$,
    $$($6) IS NULL OR decode($5, 'base64') = ''$$, $$1 / 0, decode($5, 'base64')$$]) AS call, pg_temp.try_bound('SELECT ' || call);

-- Wherever they are, and where they must match another expression.
CREATE TEMP TABLE marked (id int, data bytea DEFAULT decode('ZGVmYXVsdA==', 'base64'));
CREATE UNIQUE INDEX partial ON marked (id) WHERE data = decode('aGk=', 'base64');
CREATE UNIQUE INDEX suffixed ON marked ((data || decode('aGk=', 'base64')), id);
INSERT INTO marked SELECT i, CASE i WHEN 1 THEN 'hi' ELSE int4send(i) END FROM generate_series(1, 2000) AS i;
ANALYZE marked;
SELECT place, try_bound.* FROM (VALUES
    ('INSERT', $$INSERT INTO blobs VALUES (200, decode($1, 'base64'), encode($2, 'base64')) RETURNING *, decode($3, 'base64')$$),
    ('rows of VALUES', $$INSERT INTO blobs VALUES (200, decode($1, 'base64')), (201, decode($3, 'base64')) RETURNING *$$),
    ('default', $$INSERT INTO marked VALUES (0) RETURNING *$$),
    ('UPDATE', $$UPDATE marked SET data = decode($3, 'base64') WHERE data = decode($1, 'base64') RETURNING *$$),
    ('WITH', $$WITH t AS (INSERT INTO marked SELECT 0, decode($1, 'base64') RETURNING *) TABLE t$$),
    ('subquery', $$SELECT (SELECT decode($3, 'base64')) FROM marked WHERE data IN (SELECT decode($1, 'base64') UNION SELECT $2)$$),
    ('unused', $$WITH t AS (SELECT decode($5, 'base64')) SELECT EXISTS (SELECT decode($5, 'base64')), decode($1, 'base64')$$),
    ('FROM', $$SELECT * FROM decode($1, 'base64') AS d (data) FULL JOIN marked USING (data) WHERE id < 3$$),
    ('outer join', $$SELECT d FROM marked LEFT JOIN (SELECT decode($1, 'base64')) AS t (d) ON d = data WHERE id < 3$$),
    ('GROUP BY', $$SELECT decode($1, 'base64'), count(*) FROM marked GROUP BY ROLLUP (decode($1, 'base64')) ORDER BY 1$$),
    ('arbiter', $$INSERT INTO marked VALUES (1, 'hi') ON CONFLICT (id) WHERE data = decode($1, 'base64') DO UPDATE SET data = decode($3, 'base64') RETURNING *$$),
    ('arbiter expression', $$INSERT INTO marked VALUES (2, int4send(2)) ON CONFLICT ((data || decode($1, 'base64')), id) DO UPDATE SET id = 0 RETURNING *$$)
) AS t (place, query), pg_temp.try_bound(query);
SELECT :version < 150000 OR (SELECT same AND stand_ins = 'decode,encode' FROM pg_temp.try($query$SELECT pg_temp.run($$
    MERGE INTO blobs AS b USING (VALUES (1), (200)) AS a (id) ON b.id = a.id
    WHEN MATCHED THEN UPDATE SET data = decode('aGk=', 'base64')
    WHEN NOT MATCHED THEN INSERT VALUES (a.id, NULL, encode('hi', 'base64'))$$)$query$)) AS merge;
SET fastb64.accelerate = on;
EXPLAIN (COSTS OFF) SELECT id FROM marked WHERE data = decode('aGk=', 'base64');
EXPLAIN (COSTS OFF) SELECT id FROM marked WHERE data || decode('aGk=', 'base64') = 'hihi';

-- Each execution takes its own value, and makes one call, before and after the plan becomes generic.
CREATE FUNCTION pg_temp.ten_times(mode text, OUT prepared bigint, OUT in_plpgsql bigint, OUT calls bigint) LANGUAGE plpgsql AS $$
DECLARE
    encoded text;
    decoded bytea;
BEGIN
    PERFORM set_config('plan_cache_mode', mode, true);
    PREPARE decoded (text) AS SELECT decode($1, 'base64') FROM blobs WHERE id = 1;
    SELECT 0, 0, -count(*) INTO prepared, in_plpgsql, calls FROM each_call;
    FOR i IN 1..10 LOOP
        encoded := fast_encode(noise(i));
        EXECUTE format('EXECUTE decoded (%L)', encoded) INTO decoded;
        prepared := prepared + (decoded = noise(i))::int;
        SELECT decode(encoded, 'base64') INTO decoded FROM marked WHERE id = 1;
        in_plpgsql := in_plpgsql + (decoded = noise(i))::int;
    END LOOP;
    calls := calls + (SELECT count(*) FROM each_call);
    DEALLOCATE decoded;
END $$;
SELECT mode, ten_times.* FROM unnest('{force_custom_plan,auto,force_generic_plan}'::text[]) AS mode, pg_temp.ten_times(mode);
RESET plan_cache_mode;

-- A variable that points to a stored value is fetched only if the planner would fetch it.
CREATE FUNCTION pg_temp.from_storage(OUT is_right boolean, OUT calls bigint, OUT unfetched bytea) LANGUAGE plpgsql AS $$
DECLARE
    stored text;
BEGIN
    CREATE TEMP TABLE doomed (s text);
    ALTER TABLE doomed ALTER s SET STORAGE EXTERNAL;
    INSERT INTO doomed VALUES (fast_encode(noise(9000)));
    SELECT s INTO stored FROM doomed;
    calls := -(SELECT count(*) FROM each_call);
    SELECT decode(stored, 'base64') = noise(9000) INTO is_right FROM marked WHERE id = 1;
    calls := calls + (SELECT count(*) FROM each_call);
    DROP TABLE doomed;
    SELECT CASE WHEN calls < 0 THEN decode(stored, 'base64') ELSE data END INTO unfetched FROM marked WHERE id = 1;
END $$;
SELECT * FROM pg_temp.from_storage();

-- They too are left to the built-in where a right is revoked, or the extension is gone.
CREATE FUNCTION pg_temp.constant_after(change text, OUT stand_ins text, OUT result text) LANGUAGE plpgsql AS $$
DECLARE
    before CONSTANT text[] := ARRAY(TABLE each_call);
BEGIN
    EXECUTE change;
    SET LOCAL ROLE regress_fastb64_user;
    result := pg_temp.result_of($query$SELECT replace(encode('hi', 'base64'), chr(10), '')$query$);
    RAISE SQLSTATE 'UNDO1';
EXCEPTION WHEN SQLSTATE 'UNDO1' THEN
    stand_ins := (SELECT string_agg(stand_in, ',') FROM (TABLE each_call EXCEPT ALL SELECT unnest(before)) AS made);
END $$;
SET client_min_messages = warning;
SELECT change, constant_after.* FROM unnest(ARRAY[
    'SET fastb64.accelerate = on',
    'SET fastb64.accelerate = off',
    'REVOKE EXECUTE ON FUNCTION encode FROM PUBLIC',
    'REVOKE EXECUTE ON FUNCTION replace FROM PUBLIC',
    'REVOKE EXECUTE ON FUNCTION chr FROM PUBLIC',
    'REVOKE EXECUTE ON FUNCTION accelerated_encode_chain, accelerated_encode_replace_any, accelerated_encode FROM PUBLIC',
    'DROP EXTENSION fastb64 CASCADE']) AS change, pg_temp.constant_after(change);
RESET client_min_messages;

-- The rights on each outer function count, before planning and after it.
CREATE FUNCTION pg_temp.without_right(name text, call text, OUT result text) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('REVOKE EXECUTE ON FUNCTION %s FROM PUBLIC', name);
    SET LOCAL ROLE regress_fastb64_user;
    result := pg_temp.result_of(format($query$SELECT %s FROM unnest('{hi}'::bytea[]) AS b$query$, call));
    RAISE SQLSTATE 'UNDO1';
EXCEPTION WHEN SQLSTATE 'UNDO1' THEN
END $$;
SELECT name, value, pg_temp.without_right(name, format(call, value)) FROM (VALUES
    ('translate', $$rtrim(translate(encode(%s, 'base64'), '+', '-'), '=')$$), ('rtrim(text, text)', $$rtrim(encode(%s, 'base64'), '=')$$),
    ('regexp_replace(text, text, text, text)', $$regexp_replace(encode(%s, 'base64'), '\s', '', 'g')$$),
    ('accelerated_encode_chain', $$rtrim(encode(%s, 'base64'), '=')$$),
    ('to_json', $$to_json(encode(%s, 'base64'))$$), ('to_json', $$json_build_array(encode(%s, 'base64'))$$),
    ('json_build_array("any")', $$json_build_array(encode(%s, 'base64'))$$), ('accelerated_encode_json', $$json_build_array(encode(%s, 'base64'))$$),
    ('json_array_element_text', $$decode(('["' || encode(%s, 'base64') || '"]')::json ->> 0, 'base64')$$),
    ('textcat', $$decode(encode(%s, 'base64') || '', 'base64')$$)) AS t (name, call), unnest(ARRAY['b', $$'hi'$$]) AS value;

-- A policy hides its rows from a condition that would fail on them.
CREATE TEMP TABLE secrets AS SELECT * FROM (VALUES ('mine', 'YQ=='), ('theirs', 'secret!')) AS t (owner, encoded);
ALTER TABLE secrets ENABLE ROW LEVEL SECURITY;
CREATE POLICY own ON secrets USING (encode(textsend(lower(lower(owner))), 'base64') = 'bWluZQ==');
GRANT ALL ON secrets TO regress_fastb64_user;
SET ROLE regress_fastb64_user;
SELECT try.* FROM unnest(ARRAY[
    $$SELECT owner FROM secrets WHERE decode(encoded, 'base64') = 'a'$$, $$UPDATE secrets SET owner = 'theirs' RETURNING 1$$]) AS query, pg_temp.try(query);
RESET ROLE;
DROP TABLE secrets;
DROP ROLE regress_fastb64_user;

-- SQL that we did not write: psql's describe commands,
\set describe '\\d+ pg_catalog.pg_* \\d+ keys \\d+ lines \\df+ \\daS \\dTS+ \\doS+ \\dCS+ \\dDS+ \\ddS \\dpS \\dP+ \\dAc+ \\dAo+ \\dAp+ \\dF+ \\dx+ \\du+ \\dnS+'
SET fastb64.accelerate = off;
\o results/accelerate_off.txt
:describe
SET fastb64.accelerate = on;
\o results/accelerate_on.txt
:describe
\o
\! cmp results/accelerate_off.txt results/accelerate_on.txt && grep -c '^Table "pg_catalog.pg_class"' results/accelerate_on.txt

-- and the views of the information schema and of the catalog, but for those that never hold still.
SELECT count(*) > 80 AS many, string_agg(oid::regclass::text, ', ') FILTER (WHERE NOT same OR error IS NOT NULL OR stand_ins IS NULL) AS failed
FROM (SELECT oid FROM pg_class
      WHERE relkind = 'v' AND relnamespace IN ('information_schema'::regnamespace, 'pg_catalog'::regnamespace)
        AND relname !~ '^pg_(stat|locks|settings|cursors|timezone|backend_memory|shmem|aios|dsm|available_ext)' OFFSET 0) AS views,
     pg_temp.try(format($$SELECT encode(textsend(concat(count(*), sum(hashtext(encode(textsend(v::text), 'base64'))))), 'base64') FROM %s AS v$$, oid::regclass));
