-- Loads a JSON Lines file that lies on the server.  Needs a superuser, or
-- file_fdw set up by one and the role pg_execute_server_program.
--
--   psql -q -v program='/srv/etl/frame-lines /srv/etl/in.jsonl' -f load_on_server.sql
--
-- If frame-lines refuses the file, its reason is in the server's log.

\set ON_ERROR_STOP on
BEGIN;
CREATE EXTENSION IF NOT EXISTS file_fdw;
CREATE SERVER IF NOT EXISTS files FOREIGN DATA WRAPPER file_fdw;
CREATE FOREIGN TABLE incoming (line_number bigint, line bytea)
    SERVER files OPTIONS (program :'program', format 'binary');

INSERT INTO inbox SELECT * FROM incoming;
TABLE load_summary;

DROP FOREIGN TABLE incoming;
COMMIT;
