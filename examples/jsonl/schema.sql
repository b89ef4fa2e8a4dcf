-- Where the records go, and the one way in for all of them.

\set ON_ERROR_STOP on
CREATE EXTENSION IF NOT EXISTS fastb64;

CREATE TABLE documents (id bigint PRIMARY KEY, name text, body base64);

-- Images and archives are compressed already.
ALTER TABLE documents ALTER body SET STORAGE EXTERNAL;

-- The line is bytea because it may not even be text.
CREATE TABLE rejects (line_number bigint, line bytea, reason text, loaded_at timestamptz DEFAULT now());

-- It stores nothing: its trigger sends each line to one table or the other.
CREATE VIEW inbox AS SELECT line_number, line FROM rejects WHERE false;

-- It returns NULL because the server keeps each row that an INSTEAD OF trigger
-- returns until the statement ends.
CREATE FUNCTION take_line() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    doc jsonb;
    document documents;
    reason text;
    detail text;
    hint text;
BEGIN
    -- This block writes nothing, so it uses up no transaction ID.
    BEGIN
        doc := convert_from(NEW.line, 'UTF8')::jsonb;
        document.id := (doc ->> 'id')::bigint;
        document.name := doc ->> 'name';
        document.body := fast_decode_json(doc, 'body');
        IF document.id IS NULL OR NOT doc ? 'body' THEN
            reason := 'record has no "id" or no "body"';
        END IF;
    EXCEPTION WHEN data_exception OR program_limit_exceeded THEN
        GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
        reason := concat_ws(' ', SQLERRM || '.', nullif(detail, ''), nullif(hint, ''));
    END;

    IF reason IS NULL THEN
        INSERT INTO documents VALUES (document.*) ON CONFLICT DO NOTHING;
        IF FOUND THEN
            RETURN NULL;
        END IF;
        reason := 'duplicate id';
    END IF;
    INSERT INTO rejects VALUES (NEW.line_number, NEW.line, reason);
    RETURN NULL;
END $$;

CREATE TRIGGER take_line INSTEAD OF INSERT ON inbox FOR EACH ROW EXECUTE FUNCTION take_line();

-- What the current transaction has done.
CREATE VIEW load_summary AS
SELECT format('%s loaded, %s in rejects', pg_stat_get_xact_tuples_inserted('documents'::regclass),
              pg_stat_get_xact_tuples_inserted('rejects'::regclass)) AS summary;
