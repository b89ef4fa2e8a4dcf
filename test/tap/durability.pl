#!/usr/bin/perl
# Stored base64 values through COPY, pg_dump, logical replication, a standby and a crash.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt version_of output_of);
use IPC::Run;
use Test::More;

my $node =
  start_node('main', 'wal_level = logical', 'max_wal_senders = 4', 'max_replication_slots = 4');
my $schema = <<'SQL';
CREATE TABLE items (key base64 PRIMARY KEY, body base64, parts base64[], encoded text CHECK (fast_is_base64(encoded, 'jose')),
                    decoded bytea GENERATED ALWAYS AS (fast_decode(encoded, 'jose')) STORED);
CREATE INDEX ON items (md5(fast_decode(encoded, 'jose')));
CREATE INDEX ON items USING hash (body);
SQL
my $digest = <<'SQL';
SELECT count(*), md5(string_agg(concat(key::bytea, body::bytea, parts::bytea[], encoded, decoded), '' ORDER BY key)) FROM items
SQL

sub insert_items
{
	my ($from, $to) = @_;
	return <<"SQL";
INSERT INTO items SELECT int4send(i), data, ARRAY[NULL, substr(data, 1, 5)], fast_encode(data, 'jose')
FROM generate_series($from, $to) AS i, noise(i * 37 % 9000, i) AS data;
SQL
}

sub indexes_find_all
{
	my ($where, $database, $name) = @_;
	return is(query($where, <<'SQL', $database), 't', "$name: the indexes find every row");
SET enable_seqscan = off;
SELECT bool_and((SELECT true FROM items WHERE key = i.key) AND (SELECT bool_or(key = i.key) FROM items WHERE body = i.body)
    AND (SELECT bool_or(key = i.key) FROM items WHERE md5(fast_decode(encoded, 'jose')) = md5(i.body)) IS TRUE)
    AND count(*) = count((SELECT 1 FROM items WHERE key = i.key))
FROM items AS i
SQL
}

query($node, $schema . insert_items(0, 300));
my $expected = query($node, $digest);

is( output_of(
		'', 'psql', '-X', $node->connstr('postgres'),
		'-c', 'COPY (SELECT body FROM items) TO STDOUT (FORMAT binary)'),
	output_of(
		'', 'psql', '-X', $node->connstr('postgres'),
		'-c', 'COPY (SELECT decoded FROM items) TO STDOUT (FORMAT binary)'),
	'its binary form is that of bytea');
my $file = $node->basedir . '/items.bin';
is( query(
		$node,
		"COPY items TO '$file' (FORMAT binary); TRUNCATE items; COPY items FROM '$file' (FORMAT binary); $digest"
	),
	$expected,
	'binary COPY');

SKIP:
{
	skip 'ON_ERROR came with PostgreSQL 17', 1 if version_of($node) < 17;
	is( query(
			$node,
			"CREATE TEMP TABLE t (v base64); COPY t FROM STDIN (ON_ERROR ignore);\nYQ\nY!\nYWI\n\\.\nTABLE t"
		),
		"YQ==\nYWI=",
		'COPY skips bad values');
}

query($node, "CREATE DATABASE $_") for qw(from_script from_archive);
is( attempt(
		$node, output_of('', 'pg_dump', '--inserts', $node->connstr('postgres')),
		'from_script', '-o', '/dev/null'),
	'',
	'a plain dump loads');
output_of(output_of('', 'pg_dump', '-Fc', $node->connstr('postgres')),
	'pg_restore', '--exit-on-error', '-d', $node->connstr('from_archive'));
for my $database (qw(from_script from_archive))
{
	is(query($node, $digest, $database), $expected, "$database: the data is whole");
	indexes_find_all($node, $database, $database);
}

my $subscriber = start_node('subscriber', 'max_replication_slots = 4');
query($node, 'CREATE PUBLICATION items FOR TABLE items');
query($subscriber,
		$schema
	  . 'CREATE SUBSCRIPTION items CONNECTION $$'
	  . $node->connstr('postgres')
	  . '$$ PUBLICATION items');
my $id = 400;
for my $mode ('text', version_of($node) >= 14 ? 'binary' : ())
{
	query($subscriber, 'ALTER SUBSCRIPTION items SET (binary = true)') if $mode eq 'binary';
	query($node,
		insert_items($id, $id + 50)
		  . "UPDATE items SET parts = '{YQ}' WHERE key = int4send($id - 200); DELETE FROM items WHERE key = int4send($id - 201)"
	);
	$id += 60;
	ok($subscriber->poll_query_until('postgres', $digest, query($node, $digest)),
		"logical replication, as $mode");
}
indexes_find_all($subscriber, 'postgres', 'subscriber');
$subscriber->stop;

$node->backup('base');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($node, 'base', has_streaming => 1);
$standby->start;
query($node, insert_items(600, 620));
ok($standby->poll_query_until('postgres', $digest, query($node, $digest)), 'a standby follows');
indexes_find_all($standby, 'postgres', 'standby');
$standby->stop;

# The load's transaction is open, with rows in the WAL, when the server dies.
$expected = query($node, $digest);
my $load = IPC::Run::start(
	[ 'psql', '-Xq', $node->connstr('postgres'), '-c', insert_items(1000, 100_000_000) ],
	'>', \my $unused, '2>&1');
my $size = query($node, q{SELECT pg_total_relation_size('items')});
ok( $node->poll_query_until(
		'postgres', "SELECT pg_total_relation_size('items') > $size + 20000000"),
	'a load is under way');
$node->stop('immediate');
$load->finish;
$node->start;
is(query($node, $digest), $expected, 'after a crash the committed rows are whole, and alone');
indexes_find_all($node, 'postgres', 'after the crash');

done_testing();
