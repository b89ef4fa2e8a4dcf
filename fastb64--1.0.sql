\echo Use "CREATE EXTENSION fastb64" to load this file. \quit

-- This script may run for a user who is no superuser, in a schema that they
-- control, so every built-in function that it names is schema-qualified.

--
-- Bytes and text
--

CREATE FUNCTION fast_encode(data bytea)
	RETURNS text AS 'MODULE_PATHNAME', 'fastb64_encode'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_encode(bytea) IS 'encode as base64, exactly as encode() does';

CREATE FUNCTION fast_encode(data bytea, format text)
	RETURNS text AS 'MODULE_PATHNAME', 'fastb64_encode'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_encode(bytea, text) IS 'encode in a base64 format';

CREATE FUNCTION fast_encode(
	data bytea,
	line_length integer,
	format text DEFAULT 'base64')
	RETURNS text AS 'MODULE_PATHNAME', 'fastb64_encode_lines'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_encode(bytea, integer, text)
	IS 'encode as base64 in lines of that length, or 0 for one line';

CREATE FUNCTION fast_decode(encoded text)
	RETURNS bytea AS 'MODULE_PATHNAME', 'fastb64_decode'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_decode(text) IS 'decode base64, as decode() does';

CREATE FUNCTION fast_decode(encoded text, format text)
	RETURNS bytea AS 'MODULE_PATHNAME', 'fastb64_decode'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_decode(text, text) IS 'decode a base64 format';

CREATE FUNCTION fast_try_decode(encoded text, format text DEFAULT 'base64')
	RETURNS bytea AS 'MODULE_PATHNAME', 'fastb64_try_decode'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_try_decode(text, text)
	IS 'decode base64, or give null where fast_decode() refuses it';

CREATE FUNCTION fast_is_base64(encoded text, format text DEFAULT 'base64')
	RETURNS boolean AS 'MODULE_PATHNAME', 'fastb64_is_base64'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_is_base64(text, text)
	IS 'whether fast_decode() accepts the text';

CREATE FUNCTION fast_decode_error(
	encoded text,
	format text DEFAULT 'base64',
	OUT "position" integer,
	OUT message text,
	OUT hint text)
	RETURNS record AS 'MODULE_PATHNAME', 'fastb64_decode_error'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_decode_error(text, text)
	IS 'why fast_decode() refuses the text; all null where it does not';

CREATE FUNCTION fast_encode_text(string text, format text DEFAULT 'base64')
	RETURNS text AS 'MODULE_PATHNAME', 'fastb64_encode_text'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_encode_text(text, text)
	IS 'encode the UTF-8 bytes of a string as base64';

CREATE FUNCTION fast_decode_text(encoded text, format text DEFAULT 'base64')
	RETURNS text AS 'MODULE_PATHNAME', 'fastb64_decode_text'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_decode_text(text, text)
	IS 'decode base64 and read the bytes as UTF-8';

--
-- Containers
--

CREATE FUNCTION fast_encode_data_uri(data bytea, media_type text)
	RETURNS text AS 'MODULE_PATHNAME', 'fastb64_encode_data_uri'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_encode_data_uri(bytea, text) IS 'encode as a base64 data URI';

CREATE FUNCTION fast_decode_data_uri(uri text)
	RETURNS bytea AS 'MODULE_PATHNAME', 'fastb64_decode_data_uri'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_decode_data_uri(text)
	IS 'the body of a data URI, as a browser reads it';

CREATE FUNCTION fast_data_uri_type(uri text)
	RETURNS text AS 'MODULE_PATHNAME', 'fastb64_data_uri_type'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_data_uri_type(text) IS 'the type/subtype of a data URI';

CREATE FUNCTION fast_encode_pem(data bytea, label text)
	RETURNS text AS 'MODULE_PATHNAME', 'fastb64_encode_pem'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_encode_pem(bytea, text) IS 'encode as a PEM block';

CREATE FUNCTION fast_decode_pem(pem text)
	RETURNS TABLE (label text, data bytea) AS 'MODULE_PATHNAME', 'fastb64_decode_pem'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE ROWS 3;
COMMENT ON FUNCTION fast_decode_pem(text) IS 'every PEM block in the text';

--
-- JSON and numbers
--

CREATE FUNCTION fast_decode_json(doc json, VARIADIC path text[])
	RETURNS bytea AS 'MODULE_PATHNAME', 'fastb64_decode_json'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_decode_json(json, text[])
	IS 'decode the base64 string at that path';

CREATE FUNCTION fast_try_decode_json(doc json, VARIADIC path text[])
	RETURNS bytea AS 'MODULE_PATHNAME', 'fastb64_try_decode_json'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_try_decode_json(json, text[])
	IS 'decode the base64 string at that path, or give null';

CREATE FUNCTION fast_decode_json(doc jsonb, VARIADIC path text[])
	RETURNS bytea AS 'MODULE_PATHNAME', 'fastb64_decode_jsonb'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_decode_json(jsonb, text[])
	IS 'decode the base64 string at that path';

CREATE FUNCTION fast_try_decode_json(doc jsonb, VARIADIC path text[])
	RETURNS bytea AS 'MODULE_PATHNAME', 'fastb64_try_decode_jsonb'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_try_decode_json(jsonb, text[])
	IS 'decode the base64 string at that path, or give null';

CREATE FUNCTION fast_decode_float4(encoded text)
	RETURNS real[] AS 'MODULE_PATHNAME', 'fastb64_decode_float4'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_decode_float4(text)
	IS 'decode base64 of little-endian float32 values';

CREATE FUNCTION fast_encode_float4(vector real[])
	RETURNS text AS 'MODULE_PATHNAME', 'fastb64_encode_float4'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_encode_float4(real[])
	IS 'encode as base64 of little-endian float32 values';

CREATE FUNCTION fast_decode_numeric(encoded text, scale integer)
	RETURNS numeric AS 'MODULE_PATHNAME', 'fastb64_decode_numeric'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fast_decode_numeric(text, integer)
	IS 'decode base64 of a big-endian two''s-complement decimal';

--
-- Kernels
--

CREATE FUNCTION fastb64_kernel()
	RETURNS text AS 'MODULE_PATHNAME', 'fastb64_kernel'
	LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION fastb64_kernel() IS 'the kernel in use';

CREATE FUNCTION fastb64_kernels()
	RETURNS SETOF text AS 'MODULE_PATHNAME', 'fastb64_kernels'
	LANGUAGE C STABLE STRICT PARALLEL SAFE ROWS 3;
COMMENT ON FUNCTION fastb64_kernels()
	IS 'the kernels that this CPU can run, best first';

--
-- The base64 type: a bytea in all but its text
--

CREATE TYPE base64;

CREATE FUNCTION base64_in(cstring)
	RETURNS base64 AS 'MODULE_PATHNAME', 'fastb64_in'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION base64_in(cstring) IS 'I/O';

CREATE FUNCTION base64_out(base64)
	RETURNS cstring AS 'MODULE_PATHNAME', 'fastb64_out'
	LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION base64_out(base64) IS 'I/O';

CREATE FUNCTION base64_recv(internal)
	RETURNS base64 AS 'bytearecv'
	LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION base64_recv(internal) IS 'I/O';

CREATE FUNCTION base64_send(base64)
	RETURNS bytea AS 'byteasend'
	LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION base64_send(base64) IS 'I/O';

CREATE TYPE base64 (
	INPUT = base64_in, OUTPUT = base64_out,
	RECEIVE = base64_recv, SEND = base64_send,
	LIKE = pg_catalog.bytea
);
COMMENT ON TYPE base64 IS 'bytes, written as base64';

CREATE CAST (base64 AS bytea) WITHOUT FUNCTION AS IMPLICIT;
CREATE CAST (bytea AS base64) WITHOUT FUNCTION AS ASSIGNMENT;

--
-- Comparisons.  With the cast alone, col = 'YQ==' would read its literal as bytea.
--

CREATE FUNCTION base64_lt(base64, base64) RETURNS boolean
	AS 'bytealt' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION base64_lt(base64, base64) IS 'less than';
CREATE OPERATOR < (LEFTARG = base64, RIGHTARG = base64, FUNCTION = base64_lt,
	COMMUTATOR = >, NEGATOR = >=,
	RESTRICT = pg_catalog.scalarltsel, JOIN = pg_catalog.scalarltjoinsel);

CREATE FUNCTION base64_le(base64, base64) RETURNS boolean
	AS 'byteale' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION base64_le(base64, base64) IS 'less than or equal';
CREATE OPERATOR <= (LEFTARG = base64, RIGHTARG = base64, FUNCTION = base64_le,
	COMMUTATOR = >=, NEGATOR = >,
	RESTRICT = pg_catalog.scalarlesel, JOIN = pg_catalog.scalarlejoinsel);

CREATE FUNCTION base64_eq(base64, base64) RETURNS boolean
	AS 'byteaeq' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION base64_eq(base64, base64) IS 'equal';
CREATE OPERATOR = (LEFTARG = base64, RIGHTARG = base64, FUNCTION = base64_eq,
	COMMUTATOR = =, NEGATOR = <>, HASHES, MERGES,
	RESTRICT = pg_catalog.eqsel, JOIN = pg_catalog.eqjoinsel);

CREATE FUNCTION base64_ge(base64, base64) RETURNS boolean
	AS 'byteage' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION base64_ge(base64, base64) IS 'greater than or equal';
CREATE OPERATOR >= (LEFTARG = base64, RIGHTARG = base64, FUNCTION = base64_ge,
	COMMUTATOR = <=, NEGATOR = <,
	RESTRICT = pg_catalog.scalargesel, JOIN = pg_catalog.scalargejoinsel);

CREATE FUNCTION base64_gt(base64, base64) RETURNS boolean
	AS 'byteagt' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION base64_gt(base64, base64) IS 'greater than';
CREATE OPERATOR > (LEFTARG = base64, RIGHTARG = base64, FUNCTION = base64_gt,
	COMMUTATOR = <, NEGATOR = <=,
	RESTRICT = pg_catalog.scalargtsel, JOIN = pg_catalog.scalargtjoinsel);

CREATE FUNCTION base64_ne(base64, base64) RETURNS boolean
	AS 'byteane' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION base64_ne(base64, base64) IS 'not equal';
CREATE OPERATOR <> (LEFTARG = base64, RIGHTARG = base64, FUNCTION = base64_ne,
	COMMUTATOR = <>, NEGATOR = =,
	RESTRICT = pg_catalog.neqsel, JOIN = pg_catalog.neqjoinsel);

CREATE FUNCTION base64_cmp(base64, base64) RETURNS integer
	AS 'byteacmp' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION base64_cmp(base64, base64) IS 'less-equal-greater';

--
-- Comparisons with bytea, which the index methods need.  They have other names
-- so that a query's own "=" stays bytea's, which an index of either type serves.
--

CREATE FUNCTION base64_bytea_lt(base64, bytea) RETURNS boolean
	AS 'bytealt' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION base64_bytea_lt(base64, bytea) IS 'less than';
CREATE OPERATOR *< (LEFTARG = base64, RIGHTARG = bytea, FUNCTION = base64_bytea_lt,
	COMMUTATOR = *>,
	RESTRICT = pg_catalog.scalarltsel, JOIN = pg_catalog.scalarltjoinsel);

CREATE FUNCTION base64_bytea_le(base64, bytea) RETURNS boolean
	AS 'byteale' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION base64_bytea_le(base64, bytea) IS 'less than or equal';
CREATE OPERATOR *<= (LEFTARG = base64, RIGHTARG = bytea, FUNCTION = base64_bytea_le,
	COMMUTATOR = *>=,
	RESTRICT = pg_catalog.scalarlesel, JOIN = pg_catalog.scalarlejoinsel);

CREATE FUNCTION base64_bytea_eq(base64, bytea) RETURNS boolean
	AS 'byteaeq' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION base64_bytea_eq(base64, bytea) IS 'equal';
CREATE OPERATOR *= (LEFTARG = base64, RIGHTARG = bytea, FUNCTION = base64_bytea_eq,
	COMMUTATOR = *=, HASHES, MERGES,
	RESTRICT = pg_catalog.eqsel, JOIN = pg_catalog.eqjoinsel);

CREATE FUNCTION base64_bytea_ge(base64, bytea) RETURNS boolean
	AS 'byteage' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION base64_bytea_ge(base64, bytea) IS 'greater than or equal';
CREATE OPERATOR *>= (LEFTARG = base64, RIGHTARG = bytea, FUNCTION = base64_bytea_ge,
	COMMUTATOR = *<=,
	RESTRICT = pg_catalog.scalargesel, JOIN = pg_catalog.scalargejoinsel);

CREATE FUNCTION base64_bytea_gt(base64, bytea) RETURNS boolean
	AS 'byteagt' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION base64_bytea_gt(base64, bytea) IS 'greater than';
CREATE OPERATOR *> (LEFTARG = base64, RIGHTARG = bytea, FUNCTION = base64_bytea_gt,
	COMMUTATOR = *<,
	RESTRICT = pg_catalog.scalargtsel, JOIN = pg_catalog.scalargtjoinsel);

CREATE FUNCTION base64_bytea_cmp(base64, bytea) RETURNS integer
	AS 'byteacmp' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION base64_bytea_cmp(base64, bytea) IS 'less-equal-greater';

CREATE FUNCTION bytea_base64_lt(bytea, base64) RETURNS boolean
	AS 'bytealt' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION bytea_base64_lt(bytea, base64) IS 'less than';
CREATE OPERATOR *< (LEFTARG = bytea, RIGHTARG = base64, FUNCTION = bytea_base64_lt,
	COMMUTATOR = *>,
	RESTRICT = pg_catalog.scalarltsel, JOIN = pg_catalog.scalarltjoinsel);

CREATE FUNCTION bytea_base64_le(bytea, base64) RETURNS boolean
	AS 'byteale' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION bytea_base64_le(bytea, base64) IS 'less than or equal';
CREATE OPERATOR *<= (LEFTARG = bytea, RIGHTARG = base64, FUNCTION = bytea_base64_le,
	COMMUTATOR = *>=,
	RESTRICT = pg_catalog.scalarlesel, JOIN = pg_catalog.scalarlejoinsel);

CREATE FUNCTION bytea_base64_eq(bytea, base64) RETURNS boolean
	AS 'byteaeq' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION bytea_base64_eq(bytea, base64) IS 'equal';
CREATE OPERATOR *= (LEFTARG = bytea, RIGHTARG = base64, FUNCTION = bytea_base64_eq,
	COMMUTATOR = *=, HASHES, MERGES,
	RESTRICT = pg_catalog.eqsel, JOIN = pg_catalog.eqjoinsel);

CREATE FUNCTION bytea_base64_ge(bytea, base64) RETURNS boolean
	AS 'byteage' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION bytea_base64_ge(bytea, base64) IS 'greater than or equal';
CREATE OPERATOR *>= (LEFTARG = bytea, RIGHTARG = base64, FUNCTION = bytea_base64_ge,
	COMMUTATOR = *<=,
	RESTRICT = pg_catalog.scalargesel, JOIN = pg_catalog.scalargejoinsel);

CREATE FUNCTION bytea_base64_gt(bytea, base64) RETURNS boolean
	AS 'byteagt' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION bytea_base64_gt(bytea, base64) IS 'greater than';
CREATE OPERATOR *> (LEFTARG = bytea, RIGHTARG = base64, FUNCTION = bytea_base64_gt,
	COMMUTATOR = *<,
	RESTRICT = pg_catalog.scalargtsel, JOIN = pg_catalog.scalargtjoinsel);

CREATE FUNCTION bytea_base64_cmp(bytea, base64) RETURNS integer
	AS 'byteacmp' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE LEAKPROOF;
COMMENT ON FUNCTION bytea_base64_cmp(bytea, base64) IS 'less-equal-greater';

--
-- Indexes.  A family must hold every pairing of its types, so bytea's own
-- operators are members too.
--

CREATE FUNCTION base64_hash(base64) RETURNS integer
	AS 'hashvarlena' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION base64_hash(base64) IS 'hash';

CREATE FUNCTION base64_hash_extended(base64, bigint) RETURNS bigint
	AS 'hashvarlenaextended' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION base64_hash_extended(base64, bigint) IS 'hash';

CREATE FUNCTION base64_bytea_hash(bytea) RETURNS integer
	AS 'hashvarlena' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION base64_bytea_hash(bytea) IS 'hash';

CREATE FUNCTION base64_bytea_hash_extended(bytea, bigint) RETURNS bigint
	AS 'hashvarlenaextended' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION base64_bytea_hash_extended(bytea, bigint) IS 'hash';

CREATE OPERATOR CLASS base64_ops DEFAULT FOR TYPE base64 USING btree AS
	OPERATOR 1 <, OPERATOR 2 <=, OPERATOR 3 =, OPERATOR 4 >=, OPERATOR 5 >,
	FUNCTION 1 base64_cmp(base64, base64),
	FUNCTION 2 pg_catalog.bytea_sortsupport(internal),
	FUNCTION 4 pg_catalog.btequalimage(oid);

ALTER OPERATOR FAMILY base64_ops USING btree ADD
	OPERATOR 1 *< (base64, bytea),
	OPERATOR 2 *<= (base64, bytea),
	OPERATOR 3 *= (base64, bytea),
	OPERATOR 4 *>= (base64, bytea),
	OPERATOR 5 *> (base64, bytea),
	FUNCTION 1 base64_bytea_cmp(base64, bytea),
	OPERATOR 1 *< (bytea, base64),
	OPERATOR 2 *<= (bytea, base64),
	OPERATOR 3 *= (bytea, base64),
	OPERATOR 4 *>= (bytea, base64),
	OPERATOR 5 *> (bytea, base64),
	FUNCTION 1 bytea_base64_cmp(bytea, base64),
	OPERATOR 1 pg_catalog.< (bytea, bytea),
	OPERATOR 2 pg_catalog.<= (bytea, bytea),
	OPERATOR 3 pg_catalog.= (bytea, bytea),
	OPERATOR 4 pg_catalog.>= (bytea, bytea),
	OPERATOR 5 pg_catalog.> (bytea, bytea),
	FUNCTION 1 pg_catalog.byteacmp(bytea, bytea),
	FUNCTION 2 (bytea, bytea) pg_catalog.bytea_sortsupport(internal);

CREATE OPERATOR CLASS base64_ops DEFAULT FOR TYPE base64 USING hash AS
	OPERATOR 1 =,
	FUNCTION 1 base64_hash(base64),
	FUNCTION 2 base64_hash_extended(base64, bigint);

ALTER OPERATOR FAMILY base64_ops USING hash ADD
	OPERATOR 1 *= (base64, bytea),
	OPERATOR 1 *= (bytea, base64),
	OPERATOR 1 pg_catalog.= (bytea, bytea),
	FUNCTION 1 base64_bytea_hash(bytea),
	FUNCTION 2 base64_bytea_hash_extended(bytea, bigint);

--
-- The other places where a literal beside a base64 would be read as bytea
--

-- A pattern is for the text that one sees.
CREATE FUNCTION base64_like(base64, text) RETURNS boolean
	AS 'SELECT $1::pg_catalog.text OPERATOR(pg_catalog.~~) $2'
	LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION base64_like(base64, text) IS 'text matches pattern';
CREATE OPERATOR ~~ (LEFTARG = base64, RIGHTARG = text, FUNCTION = base64_like,
	NEGATOR = !~~);

CREATE FUNCTION base64_nlike(base64, text) RETURNS boolean
	AS 'SELECT $1::pg_catalog.text OPERATOR(pg_catalog.!~~) $2'
	LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION base64_nlike(base64, text) IS 'text does not match pattern';
CREATE OPERATOR !~~ (LEFTARG = base64, RIGHTARG = text, FUNCTION = base64_nlike,
	NEGATOR = ~~);

-- PostgreSQL 13 has no ltrim() or rtrim() of bytea; there they fail when called.
SET LOCAL check_function_bodies = off;

CREATE FUNCTION btrim(base64, base64) RETURNS base64
	AS 'SELECT pg_catalog.btrim($1::pg_catalog.bytea, $2::pg_catalog.bytea)'
	LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION btrim(base64, base64) IS 'trim those bytes from both ends';

CREATE FUNCTION ltrim(base64, base64) RETURNS base64
	AS 'SELECT pg_catalog.ltrim($1::pg_catalog.bytea, $2::pg_catalog.bytea)'
	LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION ltrim(base64, base64) IS 'trim those bytes from the start';

CREATE FUNCTION rtrim(base64, base64) RETURNS base64
	AS 'SELECT pg_catalog.rtrim($1::pg_catalog.bytea, $2::pg_catalog.bytea)'
	LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION rtrim(base64, base64) IS 'trim those bytes from the end';

CREATE FUNCTION base64_smaller(base64, base64) RETURNS base64
	AS 'SELECT CASE WHEN $1::pg_catalog.bytea OPERATOR(pg_catalog.<) $2::pg_catalog.bytea
		THEN $1 ELSE $2 END'
	LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION base64_smaller(base64, base64) IS 'smaller of two';
CREATE AGGREGATE min(base64) (SFUNC = base64_smaller, STYPE = base64,
	COMBINEFUNC = base64_smaller, SORTOP = <, PARALLEL = SAFE);
COMMENT ON AGGREGATE min(base64) IS 'least value, by its bytes';

CREATE FUNCTION base64_larger(base64, base64) RETURNS base64
	AS 'SELECT CASE WHEN $1::pg_catalog.bytea OPERATOR(pg_catalog.>) $2::pg_catalog.bytea
		THEN $1 ELSE $2 END'
	LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION base64_larger(base64, base64) IS 'larger of two';
CREATE AGGREGATE max(base64) (SFUNC = base64_larger, STYPE = base64,
	COMBINEFUNC = base64_larger, SORTOP = >, PARALLEL = SAFE);
COMMENT ON AGGREGATE max(base64) IS 'greatest value, by its bytes';

CREATE FUNCTION base64_string_agg_final(internal) RETURNS base64
	AS 'bytea_string_agg_finalfn' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION base64_string_agg_final(internal) IS 'aggregate final function';
CREATE AGGREGATE string_agg(base64, base64) (
	SFUNC = pg_catalog.bytea_string_agg_transfn, STYPE = internal,
	FINALFUNC = base64_string_agg_final, PARALLEL = SAFE);
COMMENT ON AGGREGATE string_agg(base64, base64) IS 'concatenate the bytes';
