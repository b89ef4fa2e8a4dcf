-- Seconds for one evaluation of an expression over v, a value in memory.  The
-- loop is a function of its own, so that neither planning nor the passing of v
-- is timed.
CREATE FUNCTION seconds_in_memory(expression text, v anyelement, repeats int)
RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
    timer text := 'timer_' || md5(expression || pg_typeof(v));
    seconds float8;
BEGIN
    IF to_regproc(timer) IS NULL THEN
        EXECUTE format($timer$
            CREATE FUNCTION %I(v %s, repeats int) RETURNS float8 LANGUAGE plpgsql AS $body$
            DECLARE
                started timestamptz := clock_timestamp();
                is_null boolean;
            BEGIN
                FOR i IN 1..repeats LOOP
                    is_null := (%s) IS NULL;
                END LOOP;
                RETURN extract(epoch FROM clock_timestamp() - started) / repeats;
            END $body$
        $timer$, timer, pg_typeof(v), expression);
    END IF;
    EXECUTE format('SELECT %I($1, $2)', timer) INTO seconds USING v, repeats;
    RETURN seconds;
END $$;
