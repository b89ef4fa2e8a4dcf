-- Two functions for converting base64 to bytea.  They last for this session.  See
-- docs/converting.md.  "format" is the one that the application writes.

-- The bytes, but only if encoding them gives the very same text.  Any other text is an error.
CREATE OR REPLACE FUNCTION pg_temp.decode_exactly(encoded text, format text)
RETURNS bytea LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    bytes bytea := fast_decode(encoded, format);
BEGIN
    IF fast_encode(bytes, format) <> encoded COLLATE "C" THEN
        RAISE data_exception USING MESSAGE = 'the text is not spelled as format ' || format || ' writes it';
    END IF;
    RETURN bytes;
END
$$;

-- Why someone should look at a text before it is converted, or NULL.  Base64 that is not
-- padded should be long, and mix its cases as words do not.
CREATE OR REPLACE FUNCTION pg_temp.doubt_about(encoded text, format text)
RETURNS text LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
    head text COLLATE "C" := left(encoded, 200);
BEGIN
    RETURN CASE
        WHEN fast_encode(fast_try_decode(encoded, format), format) IS DISTINCT FROM encoded COLLATE "C"
            THEN 'refused'
        WHEN encoded = '' OR strpos(right(encoded, 4) COLLATE "C", '=') > 0
            THEN NULL
        WHEN head ~* '^(0x|[+-])?[0-9a-f]+$'
            THEN 'hex or a number?'
        WHEN length(head) < 16 OR head !~ '[a-z][A-Z].*[a-z][A-Z]'
             OR length(regexp_replace(head, '[^A-Z]', '', 'g')) < length(head) / 4
            THEN 'a word or a path?'
    END;
END
$$;
