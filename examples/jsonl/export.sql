-- Writes the documents as JSON Lines:  psql -Xq -f export.sql > out.jsonl
--
-- to_json(documents) would give the same, but it looks through the base64 for
-- characters to escape.  JSON has no raw control characters, so with those as
-- its quote and delimiter, CSV changes nothing.

\set ON_ERROR_STOP on
SET client_encoding = 'UTF8';
COPY (
    SELECT concat('{"id":', id, ',"name":', coalesce(to_json(name), 'null'),
                  ',"body":', coalesce('"' || fast_encode(body, 'rfc4648') || '"', 'null'), '}')
    FROM documents ORDER BY id
) TO STDOUT (FORMAT csv, QUOTE E'\x01', DELIMITER E'\x02');
