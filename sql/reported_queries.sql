-- Queries of the kinds that users report, with their value or words of their error.

CREATE TEMP TABLE queries (query text, value text, words text);
INSERT INTO queries VALUES
    ($$SELECT fast_try_decode_text('Z3L232U=')$$, NULL, NULL),
    ($$SELECT fast_try_decode_text('Z3L232U=', encoding => 'LATIN1')$$, 'größe', NULL),
    ($$SELECT fast_decode_text('RwByAPwA3wBlAA==', 'base64', 'UTF16LE')$$, 'Grüße', NULL),
    ($$SELECT fast_encode_text('Grüße', 'rfc4648', 'UTF16LE')$$, 'RwByAPwA3wBlAA==', NULL),
    ($$SELECT fast_decode_text('RwByAPwA3wBlAA==')$$, NULL, 'UTF16LE'),
    ($$SELECT fast_decode_text('H4sIAAAAAAACA8vIBACsKpPYAgAAAA==')$$, NULL, 'gzip'),
    ($$SELECT fast_decode_float4('PwAAAL+gAAA=', 'float32be')$$, '{0.5,-1.25}', NULL),
    ($$SELECT fast_decode_float4('ADgAvQ==', 'float16')$$, '{0.5,-1.25}', NULL),
    ($$SELECT fast_decode_float4('AAAAAAAA4D8AAAAAAAD0vw==', 'float64')$$, '{0.5,-1.25}', NULL),
    ($$SELECT fast_encode_float4('{0.5,-1.25}', 'bfloat16')$$, 'AD+gvw==', NULL),
    ($$SELECT fast_decode('  //PvvwAQ==')$$, NULL, '"+"'),
    ($$SELECT data FROM fast_decode_pem(E'-----BEGIN of notes\n-----BEGIN A-----\naGk=\n-----END A-----\n-----END OF MESSAGE-----\n')$$, '\x6869', NULL),
    ($$SELECT data FROM fast_decode_pem(E'-----BEGIN A-----\naG\fk\x0b=\n-----END A-----')$$, '\x6869', NULL),
    ($$SELECT data FROM fast_decode_pem(E'-----BEGIN PGP MESSAGE-----\n\nYWJjZGVm\n=Nag/\n-----END PGP MESSAGE-----')$$, NULL, 'dearmor'),
    ($$SELECT fast_decode('=?UTF-8?B?aGk=?=', 'auto')$$, NULL, 'RFC 2047'),
    ($$SELECT fast_encode('hi', 'hex')$$, NULL, 'encode()');

CREATE FUNCTION pg_temp.run(query text, OUT result text, OUT error text) LANGUAGE plpgsql AS $$
DECLARE
    hint text;
BEGIN
    EXECUTE query INTO STRICT result;
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
    error := SQLERRM || ' ' || hint;
END $$;
SELECT count(*) AS compared,
       array_agg(query) FILTER (WHERE result IS DISTINCT FROM value OR NOT coalesce(strpos(error, words) > 0, error IS NULL AND words IS NULL)) AS failed
FROM queries, pg_temp.run(query);
