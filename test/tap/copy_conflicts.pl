#!/usr/bin/perl
# ON_CONFLICT ignore, beside the server's INSERT ... ON CONFLICT DO NOTHING of the same rows.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt outcome_of version_of write_bytes);
use IPC::Run;
use Test::More;

# Buffers that a backend touches count as its memory, so have few.
my $node = start_node(
	'main',
	'session_preload_libraries = fastb64',
	'shared_buffers = 1MB',
	'wal_buffers = 64kB');
my $directory = $node->basedir;
my $version = version_of($node);

# The option needs the library alone.
query($node, <<"SQL");
DROP EXTENSION fastb64;
CREATE EXTENSION postgres_fdw;
CREATE SERVER here FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '@{[ $node->host ]}', port '@{[ $node->port ]}', dbname 'postgres');
CREATE USER MAPPING FOR PUBLIC SERVER here;
CREATE TABLE source AS
SELECT i, i * 37 % 101 AS id, CASE WHEN i % 9 > 0 THEN chr(65 + i % 2 * 32) || i % 61 END AS name, noise(i % 5 * 1500, i) AS body
FROM generate_series(1, 200) AS i;
COPY (SELECT id, name, body FROM source ORDER BY i) TO '$directory/jsonl' (FORMAT jsonl);
COPY (SELECT id, name, body FROM source ORDER BY i) TO '$directory/csv' (FORMAT csv, BASE64 rfc4648);
COPY (SELECT id, name, body FROM source ORDER BY i) TO '$directory/text' (FORMAT text, BASE64 rfc4648);
CREATE TABLE rejects (line bigint, record bytea, reason text);
CREATE TABLE log (n serial, event text);
CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS \$\$ BEGIN
    INSERT INTO public.log (event) VALUES (concat(TG_NAME, md5(NEW::text))); RETURN NEW; END \$\$;
CREATE FUNCTION note_all() RETURNS trigger LANGUAGE plpgsql AS \$\$ BEGIN
    INSERT INTO log (event) SELECT count(*) FROM inserted; RETURN NULL; END \$\$;
CREATE FUNCTION halve() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.id := NEW.id / 2; RETURN NEW; END';
CREATE FUNCTION drop_row() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
CREATE FUNCTION so_far() RETURNS int LANGUAGE plpgsql AS 'BEGIN RETURN count(*) FROM t; END';
CREATE ROLE plain IN ROLE pg_read_server_files;
SQL

my $columns = 'id int, name text, body bytea';
my $keyed = "CREATE TABLE t ($columns, UNIQUE (id));";
my $fresh =
  'DROP SCHEMA IF EXISTS s CASCADE; CREATE SCHEMA s; TRUNCATE log, rejects RESTART IDENTITY;';
query($node, 'ALTER DATABASE postgres SET search_path = s, public');

# What the statements say, and a digest of all that they leave.
sub outcome
{
	my ($setup, $statements) = @_;
	query($node, "SET client_min_messages = warning; $fresh $setup");
	return attempt($node, <<"SQL", 'postgres', qw(-v QUIET=off -v VERBOSITY=terse));
$statements;
SELECT count(*), md5(string_agg(concat(tableoid::regclass, t), '' ORDER BY t::text)),
    (SELECT md5(string_agg(event, '' ORDER BY n)) FROM log) FROM t;
SQL
}

sub copy_from
{
	my ($format, $more) = @_;
	my $options = join ', ', "FORMAT $format, BASE64 base64, ON_CONFLICT ignore", $more // ();
	return "COPY t (id, name, body) FROM '$directory/$format' ($options)";
}

sub is_as_insert
{
	my ($name, $setup, %case) = @_;
	my $where = $case{where} ? "WHERE $case{where}" : '';
	my $insert = "INSERT INTO t (id, name, body) SELECT id, name, body FROM source $where"
	  . ' ORDER BY i ON CONFLICT DO NOTHING';
	my $theirs = outcome($setup, "$insert; $insert");
	my $offered = query($node, "SELECT count(*) FROM source $where") - ($case{dropped} // 0);

	like($theirs, qr/\AINSERT[ ]0[ ][1-9]\d*\nINSERT/x, "$name: the INSERT works");
	$theirs =~ s/^INSERT[ ]0[ ](\d+)/notice($offered - $1) . "COPY $1"/egmx;
	is(outcome($setup, join ';', (copy_from($_) . " $where") x 2), $theirs, "$name: $_")
	  for @{ $case{formats} // [qw(jsonl csv)] };
	return;
}

sub notice
{
	my ($count) = @_;
	return $count == 0 ? '' : "NOTICE:  $count conflicting rows were left out\n";
}

my $partitioned = <<"SQL";
CREATE TABLE t ($columns) PARTITION BY RANGE (id);
CREATE TABLE low (body bytea, gone int, name text UNIQUE, id int);
ALTER TABLE low DROP gone;
ALTER TABLE t ATTACH PARTITION low FOR VALUES FROM (0) TO (50);
CREATE TABLE high PARTITION OF t FOR VALUES FROM (50) TO (80) PARTITION BY HASH (id);
SQL
my $leaf = 'CREATE TABLE leaf PARTITION OF high %s FOR VALUES WITH (MODULUS 1, REMAINDER 0);';
my $rest = 'CREATE TABLE rest PARTITION OF t DEFAULT;';
my $far = "CREATE TABLE far ($columns, UNIQUE (id));";
my $server = q{SERVER here OPTIONS (table_name 'far'};

is_as_insert('a key', $keyed, formats => [qw(jsonl csv text)]);
is_as_insert('no key', "CREATE TABLE t ($columns)");
is_as_insert('WHERE', $keyed, where => 'length(body) > 0 AND name IS NOT NULL');
is_as_insert('two keys, and nulls', "CREATE TABLE t ($columns, UNIQUE (name), UNIQUE (id))");
is_as_insert('a partial index',
	"CREATE TABLE t ($columns); CREATE UNIQUE INDEX ON t (id) WHERE id < 50");
is_as_insert('an index on an expression',
	"CREATE TABLE t ($columns); CREATE UNIQUE INDEX ON t (lower(name))");
is_as_insert('an exclusion constraint',
	"CREATE TABLE t ($columns, EXCLUDE USING gist (int4range(id, id + 3) WITH &&))");
is_as_insert('a deferrable foreign key',
	"CREATE TABLE t ($columns, UNIQUE (id), FOREIGN KEY (id) REFERENCES t (id) DEFERRABLE)");
is_as_insert('identity, generated and dropped columns', <<"SQL");
CREATE DOMAIN kind AS text DEFAULT 'plain';
CREATE TABLE t (gone int, n int GENERATED ALWAYS AS IDENTITY, $columns, k kind, third int GENERATED ALWAYS AS (id / 3) STORED UNIQUE);
ALTER TABLE t DROP gone
SQL
is_as_insert('a virtual column',
	"$keyed ALTER TABLE t ADD twice int NOT NULL GENERATED ALWAYS AS (id * 2)")
  if $version >= 18;
is_as_insert('a default that reads the table',
	"$keyed ALTER TABLE t ADD rank int DEFAULT so_far()");
is_as_insert('triggers', <<"SQL");
$keyed
CREATE TRIGGER a BEFORE INSERT ON t EXECUTE FUNCTION note();
CREATE TRIGGER b BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION halve();
CREATE TRIGGER c BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION note();
CREATE TRIGGER d AFTER INSERT ON t FOR EACH ROW EXECUTE FUNCTION note();
CREATE TRIGGER e AFTER INSERT ON t REFERENCING NEW TABLE AS inserted EXECUTE FUNCTION note_all()
SQL
is_as_insert(
	'a row that a trigger drops is no conflict',
	"$keyed CREATE TRIGGER a BEFORE INSERT ON t FOR EACH ROW WHEN (NEW.name IS NULL) EXECUTE FUNCTION drop_row()",
	dropped => 22);
is_as_insert('partitions', $partitioned . sprintf($leaf, '(UNIQUE (id))') . $rest . <<'SQL');
CREATE TRIGGER d AFTER INSERT ON t FOR EACH ROW EXECUTE FUNCTION note();
CREATE TRIGGER e AFTER INSERT ON t REFERENCING NEW TABLE AS inserted EXECUTE FUNCTION note_all()
SQL
is_as_insert(
	'a foreign partition',
	$partitioned
	  . sprintf($leaf, '')
	  . "$far CREATE FOREIGN TABLE rest PARTITION OF t DEFAULT $server)");
is_as_insert('a foreign table', "$far CREATE FOREIGN TABLE t ($columns) $server)");
is_as_insert('a foreign table, in batches',
	"$far CREATE FOREIGN TABLE t ($columns) $server, batch_size '7')")
  if $version >= 14;

# What follows is as in COPY without the option, and not as in INSERT.
my $copy = copy_from('jsonl');
my $whole = outcome($keyed, $copy);
is(outcome("$keyed CREATE RULE never AS ON INSERT TO t DO INSTEAD NOTHING", $copy),
	$whole, 'rules are ignored');
is(outcome($keyed, copy_from($_, 'FREEZE false')), $whole, "$_: FREEZE may be turned off")
  for qw(jsonl csv);
is(outcome($keyed, "$copy WHERE t::text <> ''"), $whole, 'WHERE has the whole row');
is( outcome(
		$keyed,
		"LOAD 'auto_explain'; SET auto_explain.log_min_duration = 0; SET auto_explain.log_analyze = on; $copy"
	),
	"LOAD\nSET\nSET\n$whole",
	'auto_explain may log the load');

sub codes
{
	my ($setup, $statements) = @_;
	query($node,
		"SET client_min_messages = warning; $fresh GRANT USAGE ON SCHEMA s TO plain; $setup");
	return outcome_of($node, $statements);
}

my $granted =
  "$keyed ALTER TABLE t ADD n int GENERATED ALWAYS AS IDENTITY; GRANT INSERT (id, name, body) ON t TO plain;";
is( codes($granted, "SET ROLE plain; $copy; $copy"),
	'COPY 101 COPY 0',
	'the right to insert the columns will do');
is(codes("$granted REVOKE INSERT (name) ON t FROM plain", "SET ROLE plain; $copy"),
	'42501', 'and is needed');
is( codes(
		"$granted ALTER TABLE t ENABLE ROW LEVEL SECURITY; CREATE POLICY p ON t USING (true)",
		"SET ROLE plain; $copy"),
	'0A000',
	'row-level security refuses it');
is(codes($granted, <<'SQL'), 'COPY 1 =|77', 'an identity column takes its value');
COPY t (id, n) FROM STDIN (FORMAT jsonl, ON_CONFLICT ignore);
{"id":1,"n":77} {"id":1,"n":78}
\.
SELECT '=', n FROM t;
SQL

is(codes($keyed, <<'SQL'), 'COPY 3 =|1a 2a 3d|2', 'wildcards, SET and REJECTS');
COPY t (name, id) FROM STDIN (FORMAT jsonl, PATHS ('$.name', '$.ids[*]'), SET 'id = abs(id::int)',
    ON_CONFLICT ignore, REJECTS rejects, REJECT_LIMIT 1);
{"name":"a","ids":[1,2,-1]}
{"name":"b","ids":[3,"x"]}
{"name":"c","ids":[2]}
{"name":"d","ids":[1,3]}
\.
SELECT '=', string_agg(id || name, ' ' ORDER BY id), (SELECT sum(line) FROM rejects) FROM t;
SQL

my $dirty =
  write_bytes("$directory/dirty", qq({"id":1,"body":"!"}\n{"id":2}\n{"id":3,"body":""}\n));
my $load_dirty = "COPY t FROM '$dirty' (FORMAT jsonl, ON_CONFLICT ignore, REJECTS rejects)";
my $count_rejects = q{SELECT '=', count(*) FROM rejects;};
is( codes(
		"$keyed ALTER TABLE t ALTER body SET NOT NULL",
		"$load_dirty; $count_rejects $load_dirty WHERE body IS NOT NULL; $count_rejects"),
	'23502 =|0 COPY 1 =|1',
	'NOT NULL stops the load, with its rejects, unless WHERE leaves the row out');

for my $format (qw(jsonl csv))
{
	query($node,
		"SET client_min_messages = warning; $fresh $keyed ALTER TABLE t ADD CHECK (id <> 10)");
	like(
		attempt($node, copy_from($format)),
		qr/check[ ]constraint.*COPY[ ]t,[ ]line[ ]3\z/sx,
		"$format: another constraint names its line");

	# Opening this file would be another error.
	my $unread = copy_from($format) =~ s/\Q$directory\E/\/nowhere/rx;
	for my $case (
		[ 'a deferrable key', "CREATE TABLE t ($columns, UNIQUE (id) DEFERRABLE)" ],
		[ 'a deferrable exclusion', "CREATE TABLE t ($columns, EXCLUDE (id WITH =) DEFERRABLE)" ],
		[   'a deferrable key in a partition',
			$partitioned . sprintf $leaf,
			'(UNIQUE (id) DEFERRABLE)' ],
		[ 'a catalog table', "$keyed ALTER TABLE t SET (user_catalog_table = true)" ],
		[   'a view',
			"$far CREATE VIEW t AS TABLE far; CREATE TRIGGER a INSTEAD OF INSERT ON t FOR EACH ROW EXECUTE FUNCTION note()"
		],
		[ 'a materialized view', 'CREATE MATERIALIZED VIEW t AS TABLE source' ])
	{
		is(codes($case->[1], $unread), '0A000', "$format: $case->[0] is refused at once");
	}
	is(codes($keyed, $unread =~ s/ignore/ignore, FREEZE/rx), '0A000', "$format: and so is FREEZE");
	is(codes($keyed, $unread =~ s/ignore/stop/rx), '22023', "$format: there is no other action");
	is(codes($keyed, $unread =~ s/ignore/ignore, ON_CONFLICT ignore/rx),
		'42601', "$format: it is given once");
	is(codes($keyed, "COPY t TO STDOUT (FORMAT $format, BASE64 base64, ON_CONFLICT ignore)"),
		'42601', "$format: COPY TO refuses it");
}

is( codes($partitioned . sprintf($leaf, '') . $rest,
		<<"SQL"), 'COPY 87 =|low t', 'only the partitions that get rows stay locked');
BEGIN; ALTER TABLE low DROP CONSTRAINT low_name_key; COMMIT;
BEGIN; $copy WHERE id < 44;
SELECT '=', string_agg(DISTINCT relname, ' ' ORDER BY relname) FROM pg_locks JOIN pg_class ON oid = relation
WHERE pid = pg_backend_pid() AND relnamespace = 's'::regnamespace;
SQL

sub records
{
	my ($name, @ids) = @_;
	return write_bytes("$directory/$name",
		map { qq({"id":$_,"name":"$name","body":"@{[ 'YWJj' x 99 ]}"}\n) } @ids);
}

# The second load waits for the first, which then ends in either way.
my %copy_of =
  map { $_->[0] => "COPY t FROM '@{[ records(@$_) ]}' (FORMAT jsonl, ON_CONFLICT ignore);\n" }
  [ first => 301 .. 900 ], [ second => 1 .. 600 ];
for my $case ([ COMMIT => '900|900|300' ], [ ROLLBACK => '600|600|600' ])
{
	my ($end, $expected) = @$case;
	my @psql = ('psql', '-XqAt', '-d', $node->connstr('postgres'));
	codes($keyed, '');
	my ($input, $output) = ("BEGIN; $copy_of{first}\\echo loaded\n", '');
	my $first = IPC::Run::start(\@psql, \$input, \$output, IPC::Run::timeout(180));
	$first->pump until $output =~ /loaded/x;
	my $second = IPC::Run::start([ @psql, '-c', $copy_of{second} ], '>&', \my $unused);
	ok( $node->poll_query_until('postgres', 'SELECT count(*) = 1 FROM pg_locks WHERE NOT granted'),
		'a load waits for a key');
	$input .= "$end;\n";
	$_->finish for $first, $second;
	is( query(
			$node,
			q{SELECT count(*), count(DISTINCT id), count(*) FILTER (WHERE name = 'second') FROM t}),
		$expected,
		"after the other's $end, each key is there once");
}

# Each file is loaded twice, so both the rows that go in and those left out count.
for my $format (qw(jsonl csv))
{
	my @peaks;
	for my $count (5000, 50_000)
	{
		my $file =
		  $format eq 'jsonl'
		  ? records('many', 1 .. $count)
		  : write_bytes("$directory/many", map { "$_,many,@{[ 'YWJj' x 99 ]}\n" } 1 .. $count);
		my $load = "COPY t FROM '$file' (FORMAT $format, BASE64 base64, ON_CONFLICT ignore);";
		push @peaks,
		  codes($keyed, "$load $load SELECT '=', memory_kb('VmHWM')") =~
		  /\ACOPY[ ]$count[ ]COPY[ ]0[ ]=[|](\d+)/x;
	}
	cmp_ok($peaks[1] // 'Inf', '<', $peaks[0] + 1024, "$format: @peaks kB, for 2 and 20 MB");
}

done_testing();
