\echo Use "ALTER EXTENSION fastb64 UPDATE" to load this file. \quit

--
-- Data that was compressed before it became base64.
--

CREATE FUNCTION fast_decompress(
	data bytea,
	method text DEFAULT 'auto',
	max_size integer DEFAULT 268435456)
	RETURNS bytea AS 'MODULE_PATHNAME', 'fastb64_decompress'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_decompress(bytea, text, integer)
	IS 'decompress gzip, zlib, zstd or raw deflate';

--
-- Records from a document that is already stored.
--

CREATE FUNCTION fast_populate_recordset(
	base anyelement,
	doc jsonb,
	paths text[] DEFAULT NULL,
	records text DEFAULT NULL,
	format text DEFAULT NULL)
	RETURNS SETOF anyelement AS 'MODULE_PATHNAME', 'fastb64_populate_recordset_jsonb'
	LANGUAGE C STABLE PARALLEL SAFE ROWS 100;
COMMENT ON FUNCTION fast_populate_recordset(anyelement, jsonb, text[], text, text)
	IS 'get a row for each record of a JSON document, with bytea from base64';

--
-- For fastb64.accelerate, where the arguments are not known until the call runs.
--

CREATE FUNCTION accelerated_encode_any(bytea, text)
	RETURNS text AS 'MODULE_PATHNAME', 'fastb64_accelerated_encode_any'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION accelerated_encode_any(bytea, text)
	IS 'stands in for encode() with any format';

CREATE FUNCTION accelerated_decode_any(text, text)
	RETURNS bytea AS 'MODULE_PATHNAME', 'fastb64_accelerated_decode_any'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION accelerated_decode_any(text, text)
	IS 'stands in for decode() with any format';

CREATE FUNCTION accelerated_encode_replace_any(bytea, text, text, text)
	RETURNS text AS 'MODULE_PATHNAME', 'fastb64_accelerated_encode_replace_any'
	LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION accelerated_encode_replace_any(bytea, text, text, text)
	IS 'stands in for replace() of encode(), with any arguments';

CREATE FUNCTION accelerated_encode_translate_any(bytea, text, text, text)
	RETURNS text AS 'MODULE_PATHNAME', 'fastb64_accelerated_encode_translate_any'
	LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION accelerated_encode_translate_any(bytea, text, text, text)
	IS 'stands in for translate() of encode(), with any arguments';
