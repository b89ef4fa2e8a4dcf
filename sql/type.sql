-- The base64 type.

SELECT '-_8'::base64, '-_8'::base64::bytea, '\xfbff'::bytea::base64, ''::base64 AS empty, '{YQ,NULL,"YWI="}'::base64[],
       base64_send('YQ==');
SELECT 'YQ!='::base64;
SELECT to_json(r) FROM json_to_record('{"a": "YQ", "b": ["YWI"]}') AS r (a base64, b base64[]);

CREATE TEMP TABLE items (id int, col base64, bytes bytea);
INSERT INTO items SELECT i, data, data FROM generate_series(1, 2000) AS i, noise(i % 40, i) AS data;
INSERT INTO items VALUES (0, 'YQ==', 'a');
DELETE FROM items WHERE bytes = 'a' AND id > 0;
SELECT (jsonb_populate_record(NULL::items, '{"col": "YWJj"}')).col::bytea;

-- It is stored as bytea is, so changing a column either way rewrites nothing.
SELECT count(DISTINCT (typlen, typbyval, typalign, typstorage)) AS layouts FROM pg_type WHERE typname IN ('base64', 'bytea');
SELECT pg_relation_filenode('items') AS before \gset
ALTER TABLE items ALTER col TYPE bytea, ALTER bytes TYPE base64;
ALTER TABLE items ALTER col TYPE base64, ALTER bytes TYPE bytea;
SELECT pg_relation_filenode('items') = :before AS same_file;

-- It compares, sorts and hashes as its bytes do.
SELECT count(*) AS compared, count(*) FILTER (WHERE ARRAY[a.col < b.col, a.col <= b.col, a.col = b.col, a.col >= b.col, a.col > b.col, a.col <> b.col] <> expected
    OR ARRAY[a.col < b.bytes, a.col <= b.bytes, a.col = b.bytes, a.col >= b.bytes, a.col > b.bytes, a.col <> b.bytes] <> expected
    OR ARRAY[a.bytes < b.col, a.bytes <= b.col, a.bytes = b.col, a.bytes >= b.col, a.bytes > b.col, a.bytes <> b.col] <> expected) AS failed
FROM items AS a, items AS b,
     LATERAL (SELECT ARRAY[a.bytes < b.bytes, a.bytes <= b.bytes, a.bytes = b.bytes, a.bytes >= b.bytes, a.bytes > b.bytes, a.bytes <> b.bytes]) AS t (expected)
WHERE a.id < 100 AND b.id < 100;
SELECT array_agg(id ORDER BY col, id) = array_agg(id ORDER BY bytes, id) AS same_order,
       count(DISTINCT col) = count(DISTINCT bytes) AS same_groups,
       bool_and(hash_array(ARRAY[col]) = hash_array(ARRAY[bytes])) AS same_hashes,
       min(col) = (array_agg(bytes ORDER BY bytes))[1] AND max(col) = (array_agg(bytes ORDER BY bytes DESC))[1] AS same_ends
FROM items;
SELECT amname, amvalidate(c.oid) FROM pg_opclass AS c JOIN pg_am AS a ON a.oid = opcmethod WHERE opcname = 'base64_ops' ORDER BY 1;

-- Indexes serve both types, either way round.
CREATE FUNCTION pg_temp.uses(node text, query text, OUT as_planned boolean, OUT "rows" bigint) LANGUAGE plpgsql AS $$
DECLARE
    plan json;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT json) ' || query INTO plan;
    as_planned := plan::text LIKE '%' || node || '%';
    EXECUTE format('SELECT count(*) FROM (%s) AS q', query) INTO "rows";
END $$;
CREATE TEMP VIEW conditions AS
SELECT condition, uses.* FROM unnest(ARRAY[
    $$col = 'YQ=='$$, $$col = 'a'::bytea$$, $$'a'::bytea = col$$, $$col::bytea = 'a'$$, $$col IN ('YQ', 'YWJj')$$,
    $$col = ANY ('{b,a,ab}'::bytea[])$$, $$col >= 'a'::bytea AND col < 'YQA='$$]) AS condition,
    pg_temp.uses('Index Cond', 'SELECT FROM items WHERE id = 0 AND ' || condition) AS uses;
SET enable_seqscan = off;
CREATE INDEX by_hash ON items USING hash (col);
TABLE conditions;
DROP INDEX by_hash;
CREATE INDEX ON items (col);
TABLE conditions;
CREATE INDEX by_bytes ON items (bytes);
SELECT * FROM pg_temp.uses('Index Cond', $$SELECT FROM items WHERE bytes = 'YQ=='::base64$$);
DROP INDEX by_bytes;
RESET enable_seqscan;

-- So do foreign keys and partitions.
CREATE TEMP TABLE parents (key base64 PRIMARY KEY, bytes bytea UNIQUE);
CREATE TEMP TABLE children (bytes bytea REFERENCES parents (key), key base64 REFERENCES parents (bytes)) PARTITION BY HASH (key);
CREATE TEMP TABLE even PARTITION OF children FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TEMP TABLE odd PARTITION OF children FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO parents VALUES ('YQ==', 'b'), ('Yg==', 'a');
INSERT INTO children VALUES ('a', 'Yg=='), ('b', 'YQ==');
SELECT * FROM children WHERE key = 'a'::bytea;
\set VERBOSITY sqlstate
DELETE FROM parents;
\set VERBOSITY default

SELECT count(*) FROM items AS a JOIN items AS b USING (bytes);
SET enable_nestloop = off;
SET enable_hashjoin = off;
SELECT * FROM pg_temp.uses('Merge Join', 'SELECT FROM items AS a JOIN items AS b ON a.col = b.bytes');
SET enable_mergejoin = off;
RESET enable_hashjoin;
SELECT * FROM pg_temp.uses('Hash Join', 'SELECT FROM items AS a JOIN items AS b ON a.bytes = b.col');
RESET ALL;

-- A literal beside it is read as base64, where col is YQ==, the byte "a".
SELECT expression, outcome(format('SELECT %s FROM items WHERE id = 0', expression)) FROM unnest(ARRAY[
    $$col = 'YQ=='$$, $$col <> 'YQ=='$$, $$col BETWEEN 'YA==' AND 'Yg=='$$, $$col IN ('YQ==', 'Yg==')$$, $$col = ANY ('{YQ==}')$$,
    $$col IS DISTINCT FROM 'YQ=='$$, $$CASE col WHEN 'YQ==' THEN 1 END$$, $$nullif(col, 'YQ==') IS NULL$$,
    $$greatest(col, 'Yg==')$$, $$(col, 1) = ('YQ==', 1)$$, $$ARRAY[col] @> '{YQ==}'$$, $$max(col) = 'YQ=='$$,
    $$string_agg(col, 'LA==') = 'YQ=='$$, $$btrim(col, 'YQ==') = ''$$,
    $$col LIKE 'YQ%'$$, $$col NOT LIKE 'YQ%'$$, $$col || 'Yg=='$$, $$'data:;base64,' || col$$, $$col || col$$]) AS expression;

-- SQL's keyword forms name pg_catalog's functions, so there it is still bytea.
SELECT position('YQ==' IN col), position('YQ=='::base64 IN col) AS with_cast FROM items WHERE id = 0;

-- These came with PostgreSQL 14, 16 and 17.
SELECT current_setting('server_version_num')::int AS version \gset
SELECT :version < 140000 OR outcome($$ltrim('YWJh'::base64, 'YQ==') || ' ' || rtrim('YWJh'::base64, 'YQ==')$$) = 'YmE= YWI=' AS trims,
       :version < 160000 OR outcome($$pg_input_is_valid('YQ', 'base64') AND NOT pg_input_is_valid('{Y!}', 'base64[]')$$) = 'true' AS valid,
       :version < 160000 OR outcome($$SELECT sql_error_code || detail FROM pg_input_error_info('Y!', 'base64')$$) = '22023At character 2.' AS error_info,
       :version < 170000 OR outcome($$SELECT b FROM JSON_TABLE('["YQ"]', '$[*]' COLUMNS (b base64 PATH '$'))$$) = 'YQ==' AS json_table;
