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
    $$encode(data, 'hex')$$, $$encode(data, 'mime')$$, $$encode(data, 'base64 ')$$, $$encode(data, CASE WHEN id > 9 THEN 'base64' ELSE 'hex' END)$$,
    $$CASE WHEN id < 0 THEN decode(encoded || '!', 'base64') END$$, $$decode(encoded || '!', 'base64')$$,
    $$pg_collation_for(replace(encode(data, 'base64'), E'\n' COLLATE "POSIX", ''))$$, $$encode('folded', 'base64')$$]) AS call,
    pg_temp.try(format('SELECT %s FROM blobs', call));

-- base64url is replaced where the server has it, and is its error elsewhere.
SELECT current_setting('server_version_num')::int AS version \gset
SELECT same, CASE WHEN :version >= 190000 THEN stand_ins = 'decode_url,encode_url' AND error IS NULL ELSE stand_ins IS NULL AND error = '22023' END AS as_it_should
FROM pg_temp.try($$SELECT e, decode(e, 'base64url') FROM (SELECT encode(data, 'base64url') FROM blobs OFFSET 0) AS t (e)$$);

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
INSERT INTO keys (key) SELECT int4send(i) FROM generate_series(1, 2000) AS i UNION ALL SELECT 'a';
ANALYZE keys;
EXPLAIN (COSTS OFF) SELECT line FROM keys WHERE encode(key, 'base64') = 'YQ==';
EXPLAIN (COSTS OFF) SELECT line FROM other_keys WHERE replace(encode(key, 'base64'), E'\n', '') = 'AAAAAQ==';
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
    ASSERT (pg_temp.as_user()).stand_in = 'accelerated_encode_replace';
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
    'REVOKE EXECUTE ON FUNCTION accelerated_encode_replace FROM PUBLIC',
    'REVOKE EXECUTE ON FUNCTION accelerated_encode_replace, accelerated_encode FROM PUBLIC',
    'ALTER FUNCTION accelerated_encode_replace CALLED ON NULL INPUT',
    'CREATE SCHEMA private; ALTER EXTENSION fastb64 SET SCHEMA private',
    'DROP EXTENSION fastb64 CASCADE']) AS change, pg_temp.after(change);
RESET client_min_messages;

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
