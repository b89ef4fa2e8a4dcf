-- Changes a text column of base64 to bytea while the table is in use.  No step holds a
-- lock that stops the application for long.  Put your own names in, and run each step
-- outside a transaction.  If one gives up on its lock, run it again.
--
-- First list and mend the doubtful rows, as docs/converting.md shows.  Texts such as "null",
-- hex and some paths are valid base64, and convert here with no complaint.

CREATE TABLE example_uploads (id bigint PRIMARY KEY, name text, body text);
INSERT INTO example_uploads SELECT id, 'a file', fast_encode(int8send(id)) FROM generate_series(1, 2500) AS id;

-- Step 1: add a column, and a trigger that carries a write of either column to the other.
SET lock_timeout = '2s';
BEGIN;
ALTER TABLE example_uploads ADD body_bytes bytea;

-- Make this spell base64 exactly as the old code does.
CREATE FUNCTION body_as_text(bytes bytea) RETURNS text LANGUAGE sql IMMUTABLE SET search_path FROM CURRENT AS $$
    SELECT fast_encode(bytes, 'rfc4648')
$$;

-- NULL for a text that could not be made again.  base64url reads both alphabets, and any lines.
CREATE FUNCTION body_as_bytes(body text) RETURNS bytea LANGUAGE sql IMMUTABLE SET search_path FROM CURRENT AS $$
    SELECT bytes FROM fast_try_decode(body, 'base64url') AS bytes WHERE body_as_text(bytes) = body COLLATE "C"
$$;

-- It goes by which value has changed, since an ORM also writes back those that have not.
-- But an UPDATE that names body may not change body_bytes: that could be a stale copy, from
-- an object that is saved twice.  In an INSERT, each value of OLD is NULL.
CREATE FUNCTION sync_body() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    names_body CONSTANT boolean := TG_NAME = 'sync_1_from_body';
    bytes CONSTANT bytea := body_as_bytes(NEW.body);
BEGIN
    IF NEW.body_bytes IS NOT DISTINCT FROM bytes OR NEW.body_bytes IS NOT DISTINCT FROM OLD.body_bytes THEN
        NEW.body_bytes := bytes;
    ELSIF names_body AND NEW.body_bytes IS NULL
          AND NOT EXISTS (SELECT FROM pg_constraint WHERE conrelid = TG_RELID AND conname = 'body_is_kept') THEN
        -- Until step 3, this NULL is from code that read SELECT * before the row was filled.
        NEW.body_bytes := bytes;
    ELSIF NOT names_body AND (NEW.body COLLATE "C" IS NOT DISTINCT FROM OLD.body OR (TG_OP = 'INSERT' AND NEW.body = '')) THEN
        NEW.body := body_as_text(NEW.body_bytes);
    ELSE
        RAISE check_violation USING MESSAGE = 'body and body_bytes were given different data',
            HINT = 'Make old code ignore body_bytes, and new code ignore body.';
    END IF;
    RETURN NEW;
END
$$;
CREATE TRIGGER sync_1_from_body BEFORE UPDATE OF body ON example_uploads
FOR EACH ROW EXECUTE FUNCTION sync_body();
CREATE TRIGGER sync_2_from_bytes BEFORE INSERT OR UPDATE OF body_bytes ON example_uploads
FOR EACH ROW EXECUTE FUNCTION sync_body();
COMMIT;

-- Step 2: fill the old rows, and commit after each thousand.  This fires the table's own
-- triggers too, such as one that sets updated_at.
DO $$
DECLARE
    first_id bigint := (SELECT min(id) FROM example_uploads);
BEGIN
    WHILE first_id IS NOT NULL LOOP
        UPDATE example_uploads SET body_bytes = body_as_bytes(body)
        WHERE id BETWEEN first_id AND first_id + 999 AND body IS NOT NULL AND body_bytes IS NULL;
        COMMIT;
        first_id := (SELECT min(id) FROM example_uploads WHERE id > first_id + 999);
    END LOOP;
END
$$;

-- This lists the rows that were refused.  Mend the body of each, and the code that wrote it.
SELECT id, left(body, 40) FROM example_uploads WHERE body IS NOT NULL AND body_bytes IS NULL ORDER BY id;

-- Step 3: prove that each body can be made again.  Go on only when step 2 lists nothing:
-- from now on, any write of a row that was refused is an error, until its body is mended.
-- If VALIDATE fails, go back to that list, and then VALIDATE again.
SET lock_timeout = '2s';
ALTER TABLE example_uploads
ADD CONSTRAINT body_is_kept CHECK (body COLLATE "C" IS NOT DISTINCT FROM body_as_text(body_bytes)) NOT VALID;
ALTER TABLE example_uploads VALIDATE CONSTRAINT body_is_kept;

-- Step 4: give body_bytes the indexes, constraints and grants of body, with CONCURRENTLY
-- and NOT VALID.  Then deploy code that uses only body_bytes.  Old code can run beside it.
-- While body has DEFAULT '', inserting a NULL into body_bytes gives an empty value.

-- Step 5: once nothing uses body, drop it.  Without the proof, this drops nothing.  Do not
-- give its name to the new column: base64 that is sent to a bytea is stored as its characters.
SET lock_timeout = '2s';
DO $$
BEGIN
    ALTER TABLE example_uploads VALIDATE CONSTRAINT body_is_kept;
    DROP TRIGGER sync_1_from_body ON example_uploads;
    DROP TRIGGER sync_2_from_bytes ON example_uploads;
    ALTER TABLE example_uploads DROP body;
    DROP FUNCTION sync_body, body_as_bytes, body_as_text;
END
$$;

-- Step 6: free the old text, which a row keeps until it is next written.  The table then
-- uses that space again.  VACUUM FULL gives it back to the disk instead, but locks the table.
DO $$
DECLARE
    first_id bigint := (SELECT min(id) FROM example_uploads);
BEGIN
    WHILE first_id IS NOT NULL LOOP
        UPDATE example_uploads SET body_bytes = body_bytes WHERE id BETWEEN first_id AND first_id + 999;
        COMMIT;
        first_id := (SELECT min(id) FROM example_uploads WHERE id > first_id + 999);
    END LOOP;
END
$$;
VACUUM example_uploads;

SELECT count(*) FROM example_uploads WHERE body_bytes = int8send(id);
-- => 2500
