-- Moves a field of base64 out of jsonb, into a bytea column.  See docs/converting.md.

CREATE TABLE example_mails (id bigint PRIMARY KEY, doc jsonb);
INSERT INTO example_mails VALUES (1, '{"file":{"name":"a","data":"aGk="}}'), (2, '{"file":{"data":1640}}'), (3, '{}');

-- Step 1: add the column, and a view that gives the documents as they were.  Have all
-- readers use it.  A field that is in the document is newer than the column, so old code
-- can go on writing whole documents.  Code that removes the field must also clear the column,
-- and code that writes the column must also remove the field.
ALTER TABLE example_mails ADD file_data bytea;
CREATE VIEW example_whole_mails AS
SELECT id, CASE WHEN file_data IS NULL OR doc #> '{file,data}' IS NOT NULL THEN doc
                ELSE jsonb_set(doc, '{file,data}', to_jsonb(fast_encode(file_data, 'rfc4648'))) END AS doc
FROM example_mails;

-- Step 2: move the strings that leave no doubt.  Run it again for what old code writes
-- later.  For a table in use, add a range of ids to the WHERE.
\i examples/check_base64.sql
UPDATE example_mails SET file_data = pg_temp.decode_exactly(doc #>> '{file,data}', 'rfc4648'), doc = doc #- '{file,data}'
WHERE jsonb_typeof(doc #> '{file,data}') = 'string' AND pg_temp.doubt_about(doc #>> '{file,data}', 'rfc4648') IS NULL;

-- Step 3: look at the fields that were left.  To move some of them, put their ids in place
-- of the call of doubt_about above.
SELECT id, left(field::text, 40)
FROM example_mails, LATERAL (SELECT doc #> '{file,data}') AS f (field) WHERE field IS NOT NULL ORDER BY id;
-- => 2 | 1640
