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
