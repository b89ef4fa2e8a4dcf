CREATE EXTENSION fastb64;

-- Bytes that look random, and are the same on every run.
CREATE FUNCTION noise(size int, seed int DEFAULT 0) RETURNS bytea IMMUTABLE LANGUAGE sql AS $$
    SELECT substr(string_agg(sha512(int4send(seed) || int4send(i)), ''::bytea), 1, size)
    FROM generate_series(0, size / 64) AS i
$$;

-- Runs a query of one boolean column on every kernel that this CPU has.  The
-- counts are of one kernel's rows and of the failures on all, so they do not
-- depend on the CPU.
CREATE FUNCTION on_every_kernel(query text, OUT compared bigint, OUT failed bigint)
LANGUAGE plpgsql AS $$
DECLARE
    kernel text;
    failures bigint;
BEGIN
    failed := 0;
    FOR kernel IN SELECT fastb64_kernels() LOOP
        PERFORM set_config('fastb64.kernel', kernel, true);
        EXECUTE format('SELECT count(*), count(*) FILTER (WHERE ok IS NOT TRUE) FROM (%s) AS q (ok)', query)
            INTO compared, failures;
        failed := failed + failures;
        IF failures > 0 THEN
            RAISE NOTICE '% failed on %', failures, kernel;
        END IF;
    END LOOP;
END $$;

-- The bytes, or the SQLSTATE and message, from the built-in and from us.
CREATE FUNCTION theirs(encoded text, format text DEFAULT 'base64') RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN decode(encoded, format);
EXCEPTION WHEN OTHERS THEN
    RETURN SQLSTATE || ' ' || SQLERRM;
END $$;

CREATE FUNCTION ours(encoded text, format text DEFAULT 'base64') RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN fast_decode(encoded, format);
EXCEPTION WHEN OTHERS THEN
    RETURN SQLSTATE || ' ' || SQLERRM;
END $$;

-- An expression's value, or its error on one line.
CREATE FUNCTION outcome(expression text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    result text;
    detail text;
BEGIN
    EXECUTE format('SELECT (%s)::text', expression) INTO result;
    RETURN result;
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL;
    RETURN concat_ws(' ', SQLSTATE, SQLERRM, '|' || nullif(' ' || detail, ' '));
END $$;

-- Every text of up to that many of the symbols.
CREATE FUNCTION every_text(symbols text[], longest int) RETURNS SETOF text LANGUAGE sql AS $$
    WITH RECURSIVE texts (s, n) AS (
        SELECT '', 0 UNION ALL SELECT s || symbol, n + 1 FROM texts, unnest(symbols) AS symbol WHERE n < longest)
    SELECT s FROM texts
$$;

-- Every function has a comment, and can be used anywhere; those that are listed are not both immutable and strict.
SELECT p.oid::regprocedure, provolatile
FROM pg_proc AS p JOIN pg_depend AS d ON d.objid = p.oid AND d.classid = 'pg_proc'::regclass
WHERE d.refobjid = (SELECT oid FROM pg_extension WHERE extname = 'fastb64') AND d.deptype = 'e'
  AND NOT (provolatile = 'i' AND (proisstrict OR prokind = 'a') AND proparallel = 's'
           AND obj_description(p.oid, 'pg_proc') IS NOT NULL)
ORDER BY p.oid::regprocedure::text COLLATE "C";
