#!/usr/bin/perl
# Format jsonl among the server's other parts: ways to load it, other hooks, progress, shards.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt version_of write_bytes);
use Test::More;

my $node = start_node('main');
my $version = version_of($node);
query($node, 'CREATE ROLE plain LOGIN; CREATE EXTENSION pg_stat_statements');
query($node, 'CREATE DATABASE bare');

my $copy = q{COPY (SELECT 'hi'::bytea AS a) TO STDOUT (FORMAT jsonl);};
my $line = '{"a":"aGk="}';
like(attempt($node, $copy), qr/format[ ]"jsonl"[ ]not[ ]recognized/x, 'it needs the library');
is(attempt($node, "LOAD 'fastb64'; $copy", 'bare'), $line, 'LOAD, with no extension');
is(attempt($node, "SET ROLE plain; SELECT fastb64_kernel() \\gset\n$copy"),
	$line, 'a call, by any user');
query($node, 'ALTER DATABASE bare SET session_preload_libraries = fastb64');
is(attempt($node, "SET ROLE plain; $copy", 'bare'), $line, 'session_preload_libraries');

for my $format (qw(json csv text))
{
	my $theirs = $copy =~ s/jsonl/$format/rx;
	is( attempt($node, "LOAD 'fastb64';\n$theirs"),
		attempt($node, "\n$theirs"),
		"format $format is untouched");
}
is(attempt($node, $copy =~ s/jsonl/json/rx, 'bare'), '{"a":"\\\\x6869"}', 'json writes hex')
  if $version >= 19;

# The library that is loaded last has the first look at a statement.
my $file = write_bytes($node->basedir . '/in', "$line\n" x 3);
query($node, 'CREATE TABLE t (a bytea)');
for my $case (
	[ 'fastb64, pg_stat_statements', "CREATE|0\nCOPY|3" ],
	[ 'pg_stat_statements, fastb64', 'CREATE|0' ],
	[ 'pg_stat_statements', 'CREATE|0', q{LOAD 'fastb64';} ])
{
	my ($libraries, $seen, $load) = @$case;
	$node->append_conf('postgresql.conf', "shared_preload_libraries = '$libraries'");
	$node->restart;
	is(attempt($node, <<"SQL"), "$line\n" x 3 . $seen, "$libraries: both work");
@{[ $load // '' ]}
SELECT pg_stat_statements_reset() \\gset
CREATE TEMP TABLE t (a bytea);
COPY t FROM '$file' (FORMAT jsonl);
SELECT to_json(t) FROM (SELECT a::base64 FROM t) AS t;
SELECT split_part(query, ' ', 1), rows FROM pg_stat_statements WHERE query ~ '^(COPY|CREATE)' ORDER BY 2
SQL
}
query($node, 'ALTER DATABASE postgres SET session_preload_libraries = fastb64');

SKIP:
{
	skip 'PostgreSQL 13 has no pg_stat_progress_copy', 4 if $version < 14;
	query($node, <<'SQL');
CREATE FUNCTION progress() RETURNS text LANGUAGE sql AS $$
    SELECT pg_stat_clear_snapshot();
    SELECT concat_ws(' ', relid::regclass, command, type, bytes_processed, bytes_total, tuples_processed, tuples_excluded)
    FROM pg_stat_progress_copy $$;
CREATE TABLE watched (id int, seen text DEFAULT progress());
CREATE TABLE rejects (line bigint, record bytea, reason text, seen text DEFAULT progress());
CREATE FUNCTION pass() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END';
CREATE TRIGGER unbatched BEFORE INSERT ON watched FOR EACH ROW EXECUTE FUNCTION pass();
SQL
	write_bytes($file, map { qq({"id":$_}\n) } 1, 0, 2, '"x"', 3);
	my $load = "COPY watched (id) FROM '$file' (FORMAT jsonl, REJECTS rejects) WHERE id > 0;";
	is(query($node, "$load SELECT progress()"), '', 'progress ends with COPY FROM');
	is( query($node, 'SELECT seen FROM watched WHERE id = 3 UNION ALL SELECT seen FROM rejects'),
		join("\n", ('watched COPY FROM FILE 47 47 2 1') x 2),
		'and outlives a bad record');
	is( query($node, <<'SQL'),
BEGIN;
COPY (SELECT progress() FROM generate_series(1, 2)) TO STDOUT (FORMAT jsonl);
SELECT progress() IS NULL;
SQL
		qq({"progress":"- COPY TO PIPE 0 0 0 0"}\n{"progress":"- COPY TO PIPE 38 0 1 0"}\nt),
		'progress of COPY TO');
	like(
		attempt(
			$node,
			"BEGIN; SAVEPOINT s; $load" =~
			  s/,[ ]REJECTS[ ]rejects//rx . 'ROLLBACK TO s; SELECT progress() IS NULL'),
		qr/ERROR.*\nt\z/sx,
		'an error ends it');
}

# One partition is here, and two are on a server that has not loaded the library.
my $shard = start_node('shard');
my ($host, $port) = ($shard->host, $shard->port);
my $batches = $version >= 14 ? q{, batch_size '7'} : '';
query($shard, 'CREATE TABLE one (id int, at date, body bytea); CREATE TABLE two (LIKE one)');
query($node, <<"SQL");
CREATE EXTENSION postgres_fdw;
CREATE SERVER shard FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '$host', port '$port', dbname 'postgres'$batches);
CREATE USER MAPPING FOR CURRENT_USER SERVER shard;
CREATE TABLE sharded (id int, at date, body bytea) PARTITION BY LIST ((id % 3));
CREATE TABLE zero PARTITION OF sharded FOR VALUES IN (0);
CREATE FOREIGN TABLE one PARTITION OF sharded FOR VALUES IN (1) SERVER shard;
CREATE FOREIGN TABLE two PARTITION OF sharded FOR VALUES IN (2) SERVER shard;
CREATE VIEW source AS SELECT id, date '2020-01-01' + id AS at, noise(id * 9, id) AS body FROM generate_series(1, 300) AS id;
COPY (TABLE source) TO PROGRAM 'sed "150a {bad" >$file' (FORMAT jsonl);
SQL
my $remote = 'SELECT (SELECT count(*) FROM one), (SELECT count(*) FROM two)';
like(
	attempt($node, "COPY sharded FROM '$file' (FORMAT jsonl)"),
	qr/line[ ]151/x,
	'a bad record stops a load into shards');
is(query($shard, $remote), '0|0', 'and leaves nothing on them');
query($node, "COPY sharded FROM '$file' (FORMAT jsonl, ON_ERROR ignore)");
is(query($shard, $remote), '100|100', 'when it is skipped, they get their rows');
my ($got, $expected) =
  map { query($node, "COPY (TABLE $_ ORDER BY id) TO STDOUT (FORMAT jsonl)") } qw(sharded source);
ok($got eq $expected, 'and give them back');

done_testing();
