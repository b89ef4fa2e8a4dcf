-- Decodes a bytea column in which some rows hold the characters of base64, and others raw
-- bytes.  First mend the code that stores characters.  See docs/converting.md.

CREATE TABLE example_files (id bigint PRIMARY KEY, body bytea);
INSERT INTO example_files VALUES (1, 'aGk='), (2, '\x89504e4700'), (3, 'null');

-- Step 1: decode the rows that leave no doubt.  encode(…, 'escape') gives the characters
-- as text, where convert_from fails on raw bytes and a cast gives hex.  The new column
-- says which rows to encode to get the old values, and keeps a second run from decoding
-- them twice.  For a table in use, add a range of ids to the WHERE.
\i examples/check_base64.sql
ALTER TABLE example_files ADD IF NOT EXISTS was_decoded boolean NOT NULL DEFAULT false;

UPDATE example_files SET body = pg_temp.decode_exactly(encode(body, 'escape'), 'rfc4648'), was_decoded = true
WHERE NOT was_decoded AND body IS NOT NULL AND pg_temp.doubt_about(encode(body, 'escape'), 'rfc4648') IS NULL;

-- Step 2: look at the rows that were left and start as text does.  To decode some of them,
-- put their ids in place of the call of doubt_about above.
SELECT id, head, pg_temp.doubt_about(encode(body, 'escape'), 'rfc4648')
FROM example_files, encode(substr(body, 1, 40), 'escape') AS head
WHERE NOT was_decoded AND head !~ '\\[0-3]' ORDER BY id;
-- => 3 | null | a word or a path?
