\echo Use "ALTER EXTENSION fastb64 UPDATE" to load this file. \quit

-- This script may run for a user who is no superuser, in a schema that they
-- control, so every built-in function that it names is schema-qualified.

--
-- Text in other encodings
--

CREATE FUNCTION fast_encode_text(string text, format text, encoding text)
	RETURNS text AS 'MODULE_PATHNAME', 'fastb64_encode_text'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_encode_text(text, text, text)
	IS 'encode the bytes of a string in that encoding as base64';

CREATE FUNCTION fast_decode_text(encoded text, format text, encoding text)
	RETURNS text AS 'MODULE_PATHNAME', 'fastb64_decode_text'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_decode_text(text, text, text)
	IS 'decode base64 and read the bytes in that encoding';

CREATE FUNCTION fast_try_decode_text(
	encoded text,
	format text DEFAULT 'base64',
	encoding text DEFAULT 'UTF8')
	RETURNS text AS 'MODULE_PATHNAME', 'fastb64_try_decode_text'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_try_decode_text(text, text, text)
	IS 'decode base64 as text, or give null where fast_decode_text() refuses it';

--
-- Vectors in other layouts
--

CREATE FUNCTION fast_decode_float4(encoded text, layout text)
	RETURNS real[] AS 'MODULE_PATHNAME', 'fastb64_decode_float4'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_decode_float4(text, text)
	IS 'decode base64 of floating-point values in that layout';

CREATE FUNCTION fast_encode_float4(vector real[], layout text)
	RETURNS text AS 'MODULE_PATHNAME', 'fastb64_encode_float4'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_encode_float4(real[], text)
	IS 'encode as base64 of floating-point values in that layout';

--
-- JSON
--

CREATE FUNCTION fast_encode_json(data bytea, format text DEFAULT 'rfc4648')
	RETURNS json AS 'MODULE_PATHNAME', 'fastb64_encode_json'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_encode_json(bytea, text) IS 'encode as a JSON string of base64';

CREATE FUNCTION fast_decode_json(doc text, VARIADIC path text[])
	RETURNS bytea AS 'MODULE_PATHNAME', 'fastb64_decode_json_text'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_decode_json(text, text[])
	IS 'decode the base64 string at that path';

CREATE FUNCTION fast_try_decode_json(doc text, VARIADIC path text[])
	RETURNS bytea AS 'MODULE_PATHNAME', 'fastb64_try_decode_json_text'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_try_decode_json(text, text[])
	IS 'decode the base64 string at that path, or give null';

--
-- BRIN for the base64 type.  As in its other families, bytea's own operators
-- are members, and lead to those that take one of each type.
--

CREATE OPERATOR CLASS base64_minmax_ops DEFAULT FOR TYPE base64 USING brin AS
	OPERATOR 1 <, OPERATOR 2 <=, OPERATOR 3 =, OPERATOR 4 >=, OPERATOR 5 >,
	FUNCTION 1 pg_catalog.brin_minmax_opcinfo(internal),
	FUNCTION 2 pg_catalog.brin_minmax_add_value(internal, internal, internal, internal),
	FUNCTION 3 pg_catalog.brin_minmax_consistent(internal, internal, internal),
	FUNCTION 4 pg_catalog.brin_minmax_union(internal, internal, internal);

ALTER OPERATOR FAMILY base64_minmax_ops USING brin ADD
	OPERATOR 1 *< (base64, bytea),
	OPERATOR 2 *<= (base64, bytea),
	OPERATOR 3 *= (base64, bytea),
	OPERATOR 4 *>= (base64, bytea),
	OPERATOR 5 *> (base64, bytea),
	OPERATOR 1 *< (bytea, base64),
	OPERATOR 2 *<= (bytea, base64),
	OPERATOR 3 *= (bytea, base64),
	OPERATOR 4 *>= (bytea, base64),
	OPERATOR 5 *> (bytea, base64),
	OPERATOR 1 pg_catalog.< (bytea, bytea),
	OPERATOR 2 pg_catalog.<= (bytea, bytea),
	OPERATOR 3 pg_catalog.= (bytea, bytea),
	OPERATOR 4 pg_catalog.>= (bytea, bytea),
	OPERATOR 5 pg_catalog.> (bytea, bytea),
	FUNCTION 1 (bytea, bytea) pg_catalog.brin_minmax_opcinfo(internal),
	FUNCTION 2 (bytea, bytea) pg_catalog.brin_minmax_add_value(internal, internal, internal, internal),
	FUNCTION 3 (bytea, bytea) pg_catalog.brin_minmax_consistent(internal, internal, internal),
	FUNCTION 4 (bytea, bytea) pg_catalog.brin_minmax_union(internal, internal, internal);

--
-- What fastb64.accelerate puts in plans, in place of the built-in calls
--

CREATE FUNCTION accelerated_encode(bytea)
	RETURNS text AS 'MODULE_PATHNAME', 'fastb64_accelerated_encode'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION accelerated_encode(bytea)
	IS 'stands in for encode() with base64';

CREATE FUNCTION accelerated_decode(text)
	RETURNS bytea AS 'MODULE_PATHNAME', 'fastb64_accelerated_decode'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION accelerated_decode(text)
	IS 'stands in for decode() with base64';

CREATE FUNCTION accelerated_encode_url(bytea)
	RETURNS text AS 'MODULE_PATHNAME', 'fastb64_accelerated_encode_url'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION accelerated_encode_url(bytea)
	IS 'stands in for encode() with base64url';

CREATE FUNCTION accelerated_decode_url(text)
	RETURNS bytea AS 'MODULE_PATHNAME', 'fastb64_accelerated_decode_url'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION accelerated_decode_url(text)
	IS 'stands in for decode() with base64url';

CREATE FUNCTION accelerated_encode_replace(bytea)
	RETURNS text AS 'MODULE_PATHNAME', 'fastb64_accelerated_encode_replace'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION accelerated_encode_replace(bytea)
	IS 'stands in for replace() of the line breaks of encode()';

CREATE FUNCTION accelerated_encode_translate(bytea)
	RETURNS text AS 'MODULE_PATHNAME', 'fastb64_accelerated_encode_translate'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION accelerated_encode_translate(bytea)
	IS 'stands in for translate() of the line breaks of encode()';
