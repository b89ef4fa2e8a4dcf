-- decode_mail_header() reads the encoded words of RFC 2047, as in a mail's subject.
-- A word that cannot be read stays as it is.

-- A word is in base64 (method B) or in method Q, which writes a byte as =XX and a space as _.
CREATE FUNCTION q_to_base64(encoded text) RETURNS text LANGUAGE sql STRICT AS $$
    SELECT fast_encode(coalesce(string_agg(coalesce(decode(m[1], 'hex'), convert_to(m[2], 'UTF8')), '' ORDER BY n), ''))
    FROM regexp_matches(replace(encoded, '_', ' '), '=([0-9A-Fa-f]{2})|([^=]+|=)', 'g') WITH ORDINALITY AS t (m, n)
$$;

CREATE FUNCTION decode_mail_word(charset text, method text, encoded text) RETURNS text LANGUAGE plpgsql STRICT AS $$
BEGIN
    RETURN fast_decode_text(CASE upper(method) WHEN 'B' THEN encoded ELSE q_to_base64(encoded) END, 'web', charset);
EXCEPTION WHEN data_exception OR feature_not_supported THEN
    RETURN NULL;
END
$$;

-- Each match is plain text, or a word with any space between it and the next word.  A word
-- holds only ASCII, and no question mark.
CREATE FUNCTION decode_mail_header(header text) RETURNS text LANGUAGE sql STRICT AS $$
    SELECT coalesce(string_agg(coalesce(decode_mail_word(m[2], m[3], m[4]), m[1]), '' ORDER BY n), '')
    FROM regexp_matches(
        regexp_replace(header, '\r?\n(?=[ \t])', '', 'g'),
        '(=\?([^?*\s]+)(?:\*[\w-]+)?\?([BbQq])\?([\t ->@-~]*)\?=(?:\s+(?==\?[^?\s]+\?[BbQq]\?[^?]*\?=))?|[^=]+|=)',
        'g') WITH ORDINALITY AS t (m, n)
$$;
