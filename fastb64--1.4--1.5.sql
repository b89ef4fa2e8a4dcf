\echo Use "ALTER EXTENSION fastb64 UPDATE" to load this file. \quit

--
-- For fastb64.accelerate.  After the value come the name and the other arguments of each
-- call that the function stands in for.
--

CREATE FUNCTION accelerated_encode_chain(bytea, VARIADIC "any")
	RETURNS text AS 'MODULE_PATHNAME', 'fastb64_accelerated_chain'
	LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION accelerated_encode_chain(bytea, "any")
	IS 'stands in for encode() and the calls that change its characters';

CREATE FUNCTION accelerated_encode_json(bytea, VARIADIC "any")
	RETURNS json AS 'MODULE_PATHNAME', 'fastb64_accelerated_chain'
	LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION accelerated_encode_json(bytea, "any")
	IS 'stands in for encode() as a value that json is built from';

CREATE FUNCTION accelerated_decode_json(json, VARIADIC "any")
	RETURNS bytea AS 'MODULE_PATHNAME', 'fastb64_accelerated_chain'
	LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION accelerated_decode_json(json, "any")
	IS 'stands in for decode() of a field of json';

CREATE FUNCTION accelerated_decode_jsonb(jsonb, VARIADIC "any")
	RETURNS bytea AS 'MODULE_PATHNAME', 'fastb64_accelerated_chain'
	LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION accelerated_decode_jsonb(jsonb, "any")
	IS 'stands in for decode() of a field of jsonb';
