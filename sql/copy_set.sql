-- The option SET: what it refuses, and where.  test/cases/set.json has what it loads.

LOAD 'fastb64';
CREATE TEMP TABLE t (id int, name text, body bytea, extra int);
\set load 'COPY t (id, name, body) FROM PROGRAM ''true'' (FORMAT jsonl,\n'

-- Only a list of column = expression.
:load SET 'id = 1 +');
:load SET $$id = 1 WHERE false$$);
:load SET $$id = 1 FROM t$$);
:load SET $$id = 1 RETURNING id$$);
:load SET $$id = 1; DROP TABLE t$$);
:load SET $$(id, name) = (1, 'a')$$);
:load SET $$name[1] = 'a'$$);
:load SET '');
:load SET 'name = ''é'' || nothing');

-- Only the columns that are being loaded, once each.
:load SET 'extra = 1');
:load SET 'id = extra');
:load SET 'id = t.*');
:load SET 'id = other.id');
:load SET 'id = 1', SET 'id = 2');
:load SET 'id = id');

-- Only what WHERE takes.
\set VERBOSITY terse
:load SET 'id = (SELECT 1)');
:load SET 'id = count(*)');
:load SET 'id = generate_series(1, 2)');
:load SET 'id = row_number() OVER ()');
:load SET 'id = DEFAULT');
\set VERBOSITY default

-- WHERE sees the results, and an error names its line and its column.
COPY t (id, name) FROM STDIN (FORMAT jsonl, SET 'id = length(name)') WHERE id > 1;
{"name": "a"}
{"name": "abc"}
\.
TABLE t;
COPY t (id) FROM STDIN (FORMAT jsonl, SET 'id = 6 / id::int');
{"id": 1}
{"id": 0}
\.

-- Where collations conflict, the database's is used.
CREATE TEMP TABLE mixed (a text COLLATE "C", b text COLLATE "POSIX", c text);
COPY mixed FROM STDIN (FORMAT jsonl, SET 'a = a, b = b', SET $$c = concat_ws(' ', upper(a || b), a < b, (a, 1) < (b, 2),
    greatest(a, b), a < ANY (ARRAY[b]), a || b ~* 'XY', collation for (a || b), collation for (a))$$);
{"a": "x", "b": "y"}
\.
SELECT c FROM mixed;
