#!/usr/bin/perl
# Each script runs with the server's own COPY, and then with each of ours.  All that it prints
# must be the same, and so must the tables, the calls of triggers and the transaction's state.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt version_of write_bytes);
use MIME::Base64 qw(encode_base64 decode_base64);
use Test::More;

my $node = start_node(
	'main',
	'shared_preload_libraries = \'fastb64, pg_stat_statements\'',
	'pg_stat_statements.track = all',
	'pg_stat_statements.track_planning = on',
	'max_prepared_transactions = 1',
	'autovacuum = off');
my $version = version_of($node);
my $file = $node->basedir . '/file';

query($node, <<'SQL');
CREATE EXTENSION pg_stat_statements;
CREATE ROLE plain IN ROLE pg_read_server_files, pg_write_server_files;
CREATE TABLE t (id int PRIMARY KEY, body bytea);
CREATE TABLE child (id int REFERENCES t ON DELETE CASCADE ON UPDATE CASCADE, body bytea);
CREATE TABLE late (id int REFERENCES t DEFERRABLE INITIALLY DEFERRED, body bytea);
CREATE TABLE bare (id int, body bytea);
CREATE TABLE calls (n serial, call text);
CREATE VIEW shown AS TABLE t;
GRANT ALL ON ALL TABLES IN SCHEMA public TO plain;
GRANT ALL ON calls_n_seq TO plain;

CREATE FUNCTION note_call() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE changed text;
BEGIN
    IF TG_NARGS > 0 THEN SELECT string_agg(r::text, '') INTO changed FROM transition AS r; END IF;
    INSERT INTO calls (call) VALUES (concat_ws(' ', TG_TABLE_NAME, TG_NAME, TG_OP, OLD, NEW, changed,
        (SELECT count(*) FROM t), pg_trigger_depth(), current_query() ~ '^COMMIT'));
    RETURN coalesce(NEW, OLD);
END $$;
CREATE TRIGGER before_all BEFORE INSERT OR UPDATE OR DELETE ON t EXECUTE FUNCTION note_call();
CREATE TRIGGER after_each AFTER INSERT OR UPDATE OR DELETE ON t FOR EACH ROW EXECUTE FUNCTION note_call();
CREATE TRIGGER inserted AFTER INSERT ON t REFERENCING NEW TABLE AS transition EXECUTE FUNCTION note_call('rows');
CREATE TRIGGER deleted AFTER DELETE ON t REFERENCING OLD TABLE AS transition EXECUTE FUNCTION note_call('rows');
CREATE CONSTRAINT TRIGGER deferred AFTER INSERT OR UPDATE OR DELETE ON t INITIALLY DEFERRED
    FOR EACH ROW EXECUTE FUNCTION note_call();
CREATE TRIGGER before_each BEFORE INSERT OR DELETE ON child FOR EACH ROW EXECUTE FUNCTION note_call();
CREATE TRIGGER instead INSTEAD OF INSERT ON shown FOR EACH ROW EXECUTE FUNCTION note_call();

CREATE VIEW contents AS
    SELECT tableoid::regclass::text AS name, string_agg(concat(id, body), ' ' ORDER BY id, body)
    FROM (SELECT tableoid, * FROM t UNION ALL SELECT tableoid, * FROM child UNION ALL
        SELECT tableoid, * FROM late UNION ALL SELECT tableoid, * FROM bare) AS rows GROUP BY 1
    UNION ALL SELECT 'calls', string_agg(call, E'\n' ORDER BY n) FROM calls ORDER BY 1;
CREATE VIEW state AS SELECT txid_current_if_assigned() IS NOT NULL AS has_written,
    (SELECT string_agg(concat(relation::regclass, mode), ' ' ORDER BY relation, mode) FROM pg_locks
     WHERE pid = pg_backend_pid() AND relation::regclass::text IN ('t', 'child', 'late', 'bare')) AS locks,
    (SELECT string_agg(name, ' ' ORDER BY name) FROM pg_cursors) AS cursors,
    (SELECT string_agg(name, ' ' ORDER BY name) FROM pg_settings WHERE source = 'session') AS settings;
SQL

my $reset = <<'SQL';
SET session_replication_role = replica;
DELETE FROM child; DELETE FROM late; DELETE FROM bare; DELETE FROM t; DELETE FROM calls;
VACUUM t, child, bare;
INSERT INTO t VALUES (1, 'one'), (2, 'two'), (3, NULL);
INSERT INTO child VALUES (1, 'first'), (2, 'second');
RESET session_replication_role;
SQL

# How each format spells a row of an id and a body, and how to get the server's spelling back.
my $hex = sub { '\x' . unpack 'H*', decode_base64(shift) };
my %formats = (
	'csv' => { write => sub { "$_[0],\\x" . unpack 'H*', $_[1] }, respell => sub { shift } },
	'csv, BASE64 rfc4648' => {
		write => sub { "$_[0]," . encode_base64($_[1], '') },
		respell => sub { shift =~ s/^(\d+,)(\S+)$/$1 . $hex->($2)/gemrx }
	},
	'jsonl' => {
		write => sub { qq({"id":$_[0],"body":"@{[ encode_base64($_[1], '') ]}"}) },
		respell => sub {
			shift =~
			  s/^[{]"id":(\d+),"body":(?:null|"(.*)")[}]$/"$1," . (defined $2 ? $hex->($2) : '')/gemrx;
		}
	});

# In a script, OUT is TO STDOUT, and IN(4 5) is FROM a file with those ids.  These, TO FILE and
# TO PROGRAM are given the format.
sub run
{
	my ($script, $format) = @_;
	my $files = 0;
	my $source = sub {
		my @lines = map { $formats{$format}{write}->($_, "row $_") . "\n" } split ' ', shift;
		return "FROM '" . write_bytes($file . $files++, @lines) . "' (FORMAT $format";
	};
	$script =~ s/\bIN[(]([\d ]*)/$source->($1)/gex;
	$script =~ s/\bOUT\b/TO STDOUT (FORMAT $format)/gx;
	$script =~ s/\bTO[ ]FILE\b/TO '$file' (FORMAT $format)/gx;
	$script =~ s/\bTO[ ]PROGRAM[ ]'.*'\K/ (FORMAT $format)/gx;
	my $output = attempt($node, "$reset\\set QUIET off\n$script;\nTABLE state; TABLE contents;",
		'postgres', qw(-v VERBOSITY=sqlstate));
	return $formats{$format}{respell}->($output);
}

# The pattern is for what the server prints, lest all three fail alike by a mistake in the script.
sub agrees
{
	my ($name, $script, $pattern) = @_;
	my $theirs = run($script, 'csv');
	my $errors = join ' ', $theirs =~ /ERROR:\s+(\w+)/gx;
	like($errors, $pattern // qr/\A\z/x, "$name: the server's errors");
	is(run($script, $_), $theirs, "$name: $_") for grep { $_ ne 'csv' } sort keys %formats;
	return;
}

my $next = 'SELECT id + 10, body FROM t';
my @statements = (
	'COPY t IN(4 5 6)',
	'COPY t IN()',
	'COPY t IN(4 5 6) WHERE id <> 5',
	'COPY bare IN(1 2)',
	'COPY child IN(1 3)',
	'COPY late IN(1 3)',
	'COPY shown IN(4 5)',
	'COPY t OUT',
	'COPY (TABLE t ORDER BY id FOR UPDATE) OUT',
	"COPY (INSERT INTO t $next RETURNING *) OUT",
	"COPY (INSERT INTO t VALUES (1, 'a'), (4, 'b') ON CONFLICT (id) DO UPDATE SET body = 'c' RETURNING *) OUT",
	'COPY (INSERT INTO child TABLE t RETURNING *) OUT',
	'COPY (INSERT INTO late TABLE t RETURNING *) OUT',
	'COPY (INSERT INTO shown TABLE t RETURNING *) OUT',
	'COPY (UPDATE t SET id = id + 10 RETURNING *) OUT',
	'COPY (DELETE FROM t WHERE id <> 2 RETURNING *) OUT',
	'COPY (WITH gone AS (DELETE FROM t RETURNING *) TABLE gone LIMIT 1) OUT',
	"COPY (WITH unread AS (INSERT INTO t $next) TABLE t) OUT",
	'COPY (WITH gone AS (DELETE FROM child RETURNING *) INSERT INTO bare TABLE gone RETURNING *) OUT',
	$version < 17 ? () : <<'SQL');
COPY (MERGE INTO t USING generate_series(1, 4) AS n ON id = n
    WHEN MATCHED AND n = 1 THEN DELETE WHEN MATCHED THEN UPDATE SET body = 'new'
    WHEN NOT MATCHED THEN INSERT VALUES (n, 'added') RETURNING t.*) OUT
SQL

my $look = 'TABLE state; TABLE contents';
my $write = q{INSERT INTO t VALUES (7, 'earlier'); UPDATE t SET body = 'changed' WHERE id = 1};
for my $copy (@statements)
{
	my $unseen = $copy =~ s/\bOUT\b/TO FILE/rx;
	agrees($copy =~ s/\n.*//srx, <<"SQL");
\\echo the first statement of a transaction
BEGIN; $copy; $look; ROLLBACK;
\\echo a later one
BEGIN; $write; $copy; $look; SET CONSTRAINTS ALL IMMEDIATE; $look; ROLLBACK;
\\echo in savepoints
BEGIN; SAVEPOINT a; $write; SAVEPOINT b; $copy; ROLLBACK TO b; $look; $copy; RELEASE b; $look; ROLLBACK TO a; $look; COMMIT;
\\echo under open cursors
BEGIN; $write; DECLARE unread CURSOR FOR TABLE contents; DECLARE begun CURSOR FOR TABLE t; FETCH begun;
$copy; DECLARE later CURSOR FOR TABLE contents; FETCH ALL unread; FETCH ALL begun; FETCH ALL later; ROLLBACK;
\\echo in a function, which sees it at once
BEGIN ISOLATION LEVEL REPEATABLE READ; $write;
DO \$\$ DECLARE n int; BEGIN $unseen; GET DIAGNOSTICS n = ROW_COUNT;
    INSERT INTO calls (call) SELECT concat(n, contents) FROM contents; END \$\$; $look; ROLLBACK;
\\echo committed
$copy
SQL
}

agrees('a query does not read its own rows', <<'SQL');
BEGIN; INSERT INTO bare SELECT generate_series(1, 1000), 'a';
COPY (INSERT INTO bare TABLE bare RETURNING *) TO FILE; COMMIT
SQL

for my $case (
	[ 'COPY t IN(4 1)', 23505 ],
	[ 'COPY child IN(1 9)', 23503 ],
	[ 'COPY (INSERT INTO t VALUES (4), (1) RETURNING *) OUT', 23505 ],
	[ 'COPY (INSERT INTO child VALUES (1), (9) RETURNING *) OUT', 23503 ],
	[ 'COPY (DELETE FROM t) OUT', '0A000' ],
	[ 'COPY (SELECT * INTO other FROM t) OUT', '0A000' ])
{
	my ($copy, $code) = @$case;
	agrees("$copy fails", <<"SQL", qr/\A$code[ ]$code[ ]25P02[ ]$code\z/x);
BEGIN; $write; SAVEPOINT a; $copy; ROLLBACK TO a; $look; COMMIT;
BEGIN; DELETE FROM calls; $copy; SELECT; COMMIT;
$copy
SQL
}

for my $copy ('COPY late IN(9)', 'COPY (INSERT INTO late VALUES (9) RETURNING *) OUT')
{
	agrees("$copy is checked at the end", <<"SQL", qr/\A23503[ ]23503[ ]23503\z/x);
$copy;
BEGIN; $copy; $look; COMMIT;
BEGIN; $copy; PREPARE TRANSACTION 'p';
BEGIN; $copy; COPY t IN(9); PREPARE TRANSACTION 'p'; $look; COMMIT PREPARED 'p'
SQL
}

agrees('a read-only transaction', <<'SQL', qr/\A25006(?:[ ]25006){3}\z/x);
CREATE TEMP TABLE own (LIKE t);
SET default_transaction_read_only = on;
COPY t IN(4);
COPY (DELETE FROM t RETURNING *) OUT;
COPY (WITH gone AS (DELETE FROM t) TABLE t) OUT;
COPY (TABLE t FOR UPDATE) OUT;
COPY own IN(4 5); COPY (DELETE FROM own WHERE id = 4 RETURNING *) OUT; COPY own OUT; COPY t OUT
SQL

agrees('row-level security', <<'SQL', qr/\A42501[ ]0A000[ ]42501\z/x);
BEGIN; ALTER TABLE t ENABLE ROW LEVEL SECURITY; CREATE POLICY odd ON t USING (id % 2 = 1);
SET ROLE plain; \set ON_ERROR_ROLLBACK on
COPY t OUT;
COPY (UPDATE t SET body = 'mine' RETURNING *) OUT;
COPY (INSERT INTO t VALUES (4) RETURNING *) OUT;
COPY t IN(5);
SET row_security = off; COPY t OUT;
RESET ROLE; TABLE contents; ROLLBACK
SQL

agrees(
	'a system column in WHERE',
	'COPY t IN(4) WHERE tableoid > 0',
	$version >= 19 ? qr/\A42P10\z/x : undef);

agrees('a foreign partition', <<'SQL', $version >= 19 ? qr/\A42809\z/x : qr/\A42809[ ]42809\z/x);
BEGIN; \set ON_ERROR_ROLLBACK on
CREATE TABLE parted (LIKE t) PARTITION BY LIST (id); CREATE TABLE near PARTITION OF parted DEFAULT;
INSERT INTO parted TABLE t; COPY parted OUT;
CREATE FOREIGN DATA WRAPPER nothing; CREATE SERVER nowhere FOREIGN DATA WRAPPER nothing;
CREATE FOREIGN TABLE far PARTITION OF parted FOR VALUES IN (9) SERVER nowhere; COPY parted OUT;
ROLLBACK
SQL

agrees('rules', <<'SQL', qr/\A0A000\z/x);
BEGIN; CREATE RULE elsewhere AS ON INSERT TO bare DO INSTEAD INSERT INTO t VALUES (NEW.*) RETURNING *;
COPY bare IN(4); COPY (INSERT INTO bare VALUES (5, 'five') RETURNING *) OUT; TABLE contents;
CREATE RULE too AS ON DELETE TO t DO ALSO DELETE FROM bare; COPY (DELETE FROM t RETURNING *) OUT; ROLLBACK
SQL

agrees('whose rows they are', <<'SQL');
BEGIN; COPY bare IN(1); SAVEPOINT a; COPY bare IN(2); COPY (INSERT INTO bare VALUES (3) RETURNING *) OUT;
SELECT id, xmin::text::bigint - txid_current() % 4294967296, cmin FROM bare; COMMIT
SQL

agrees('a trigger runs another COPY', <<'SQL');
BEGIN;
CREATE FUNCTION nested() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN COPY late IN(1 2); COPY (DELETE FROM child RETURNING *) TO FILE; RETURN NEW; END $$;
CREATE TRIGGER each_row BEFORE INSERT ON bare FOR EACH ROW EXECUTE FUNCTION nested();
CREATE TRIGGER at_start BEFORE INSERT ON bare EXECUTE FUNCTION nested();
COPY bare IN(4 5); COPY (INSERT INTO bare TABLE t RETURNING *) OUT; TABLE contents; ROLLBACK
SQL

agrees('FREEZE', <<'SQL', qr/\A(?:25000|55000)[ ]55000\z/x);
BEGIN; TRUNCATE bare; DECLARE c CURSOR FOR TABLE t; COPY bare IN(1, FREEZE); ROLLBACK;
BEGIN; TRUNCATE bare; SAVEPOINT a; COPY bare IN(1, FREEZE); ROLLBACK;
BEGIN; TRUNCATE bare; COPY bare IN(1, FREEZE); COMMIT
SQL

agrees('several in one message', <<'SQL', qr/\A22012\z/x);
COPY t IN(4) \; COPY (DELETE FROM t RETURNING *) TO FILE \; SELECT 1 / 0;
COPY t IN(5) \; COPY (DELETE FROM t WHERE id > 2 RETURNING *) TO FILE
SQL

agrees('what hooks see of a query', <<'SQL');
SELECT FROM pg_stat_statements_reset();
SELECT \; COPY (DELETE FROM bare RETURNING *) TO FILE \; SELECT;
SELECT regexp_replace(query, '[(]FORMAT.*', ''), plans, calls, rows FROM pg_stat_statements
WHERE query ~ 'bare' AND plans > 0 ORDER BY 1
SQL

# Earlier versions report no progress.
if ($version >= 14)
{
	agrees('progress', <<'SQL');
BEGIN;
CREATE FUNCTION report() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM note(); RETURN NEW; END';
CREATE FUNCTION note() RETURNS boolean LANGUAGE sql AS $$
    SELECT pg_stat_clear_snapshot();
    INSERT INTO calls (call) SELECT concat_ws(' ', nullif(relid, 0)::regclass, command, type, tuples_processed,
        bytes_processed > 0, bytes_total = bytes_processed) FROM pg_stat_progress_copy RETURNING true $$;
CREATE TRIGGER report BEFORE INSERT ON bare FOR EACH ROW EXECUTE FUNCTION report();
COPY bare IN(1 2); COPY (SELECT * FROM bare WHERE note()) OUT; SELECT note(); TABLE contents; ROLLBACK
SQL

	# The program looks once it has had a byte, and the rest is more than a pipe holds.
	my $psql = sprintf 'psql -XAt -h %s -p %d postgres', $node->host, $node->port;
	agrees("progress of a table's export", <<"SQL");
INSERT INTO bare SELECT generate_series(1, 2000), noise(500);
COPY bare TO PROGRAM 'head -c 1 >$file; $psql -c "SELECT relid, command, type FROM pg_stat_progress_copy" >$file; cat >/dev/null';
DELETE FROM bare; INSERT INTO calls (call) VALUES (pg_read_file('$file'))
SQL
}

done_testing();
