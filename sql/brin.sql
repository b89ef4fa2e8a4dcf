-- BRIN indexes on the base64 type.

SELECT amvalidate(oid) FROM pg_opclass WHERE opcname = 'base64_minmax_ops';

-- Half of the rows come after the index.  AAAD6A== is 1000.
CREATE TEMP TABLE readings (key base64);
INSERT INTO readings SELECT int4send(i) FROM generate_series(1, 5000) AS i;
CREATE INDEX by_range ON readings USING brin (key) WITH (pages_per_range = 2);
INSERT INTO readings SELECT int4send(i) FROM generate_series(5001, 10000) AS i UNION ALL SELECT NULL;
SELECT brin_summarize_new_values('by_range') > 0 AS summarized;

CREATE FUNCTION pg_temp.scan(condition text, OUT "rows" numeric, OUT skips_pages boolean) LANGUAGE plpgsql AS $$
DECLARE
    plan json;
BEGIN
    EXECUTE 'EXPLAIN (ANALYZE, FORMAT json) SELECT FROM readings WHERE ' || condition INTO plan;
    "rows" := round((plan #>> '{0,Plan,Actual Rows}')::numeric);
    skips_pages := (plan #>> '{0,Plan,Lossy Heap Blocks}')::int < pg_relation_size('readings') / current_setting('block_size')::int;
END $$;
SET enable_seqscan = off;
SELECT condition, scan.*
FROM unnest('{<,<=,=,>=,>}'::text[]) AS operator,
     unnest(ARRAY[$$key %s 'AAAD6A=='$$, $$key %s int4send(1000)$$, $$int4send(1000) %s key$$, $$key::bytea %s '\x000003e8'$$]) AS form,
     format(form, operator) AS condition, pg_temp.scan(condition) AS scan;
SELECT condition, scan.*
FROM unnest(ARRAY[$$key IN ('AAAD6A==', 'AAAnEA==')$$, $$key > 'AAAD6A==' AND key <= int4send(1010)$$, $$key IS NULL$$]) AS condition,
     pg_temp.scan(condition) AS scan;
