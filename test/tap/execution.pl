#!/usr/bin/perl
# Other places that the functions run in: parallel workers, JIT code and shards.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt);
use Test::More;

my $node = start_node('main', q{shared_preload_libraries = 'fastb64'}, 'fastb64.kernel = scalar');
is(query($node, 'SELECT fastb64_kernel()'), 'scalar', 'preloaded, it follows postgresql.conf');
like(
	attempt($node, 'ALTER SYSTEM SET fastb64.kernel = mmx'),
	qr/invalid[ ]value/x,
	'and checks the setting');

my $rows =
  q{SELECT i AS id, data, encode(data, 'base64') AS encoded FROM generate_series(1, 3000) AS i, noise(i, i) AS data};
my $right = <<'SQL';
fast_encode(data) = encoded AND fast_decode(encoded) = data AND fast_is_base64(encoded) AND fast_try_decode(encoded, 'auto') = data
SQL
query($node, "CREATE TABLE items AS $rows; ANALYZE items");

# A worker that is not preloaded loads the library itself.
my $plain = start_node('plain');
query($plain, "CREATE TABLE items AS $rows");
my $in_workers = <<'SQL';
SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0; SET parallel_leader_participation = off;
SQL
my $by_kernel =
  "SELECT fastb64_kernel() || left(encoded, 0), count(*) FROM items WHERE $right GROUP BY 1";
for my $server ($node, $plain)
{
	like(
		query($server, "$in_workers EXPLAIN (ANALYZE, VERBOSE) $by_kernel"),
		qr/Workers[ ]Launched:[ ]2.*fastb64_kernel.*fast_decode/sx,
		'workers run the functions');
	for my $kernel (split /\n/x, query($server, 'SELECT fastb64_kernels()'))
	{
		is(query($server, "$in_workers SET fastb64.kernel = $kernel; $by_kernel"),
			"$kernel|3000", "workers follow $kernel");
	}
}

SKIP:
{
	my $jit =
	  'SET jit = on; SET jit_above_cost = 0; SET jit_inline_above_cost = 0; SET jit_optimize_above_cost = 0;';
	my $count = "SELECT count(*) FROM items WHERE $right AND encoded::base64 = data";
	skip 'this server has no JIT', 2 if query($node, "$jit SELECT pg_jit_available()") ne 't';
	like(
		query($node, "$jit EXPLAIN ANALYZE $count"),
		qr/Inlining[ ]true/x,
		'JIT is forced, with inlining');
	is(query($node, "$jit $count"), '3000', 'and the results are right');
}

query($node,
	'CREATE EXTENSION postgres_fdw; CREATE TABLE sharded (id int, data base64, encoded text) PARTITION BY HASH (id)'
);
my @shards = ($plain, start_node('second'));
for my $n (0, 1)
{
	my ($host, $port) = ($shards[$n]->host, $shards[$n]->port);
	query($shards[$n], "CREATE TABLE shard_$n (id int, data base64, encoded text)");
	query($node, <<"SQL");
CREATE SERVER server_$n FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '$host', port '$port', dbname 'postgres', extensions 'fastb64');
CREATE USER MAPPING FOR CURRENT_USER SERVER server_$n;
CREATE FOREIGN TABLE shard_$n PARTITION OF sharded FOR VALUES WITH (MODULUS 2, REMAINDER $n) SERVER server_$n;
SQL
}
query($node,
	q{INSERT INTO sharded TABLE items; UPDATE sharded SET encoded = '!' WHERE id % 100 = 0});

sub runs_on_shards
{
	my ($sql, $remote, $expected) = @_;
	my $setting = 'SET enable_partitionwise_aggregate = on;';
	my $count = () =
	  query($node, "$setting EXPLAIN VERBOSE $sql") =~ /Remote[ ]SQL:.*\Q$remote\E/gx;
	is($count, 2, "both shards run $remote");
	return is(query($node, "$setting $sql"), $expected, 'with the right result');
}

runs_on_shards('SELECT count(*) FROM sharded WHERE NOT fast_is_base64(encoded)',
	'public.fast_is_base64(', 30);
runs_on_shards(
	q{SELECT id FROM sharded WHERE data = '}
	  . query($node, 'SELECT encoded FROM items WHERE id = 7') . q{'},
	'OPERATOR(public.=)', 7);
runs_on_shards(
	'SELECT sum(n) FROM (SELECT id, sum(length(fast_try_decode(encoded))) AS n FROM sharded GROUP BY id) AS t',
	'public.fast_try_decode(',
	query($node, 'SELECT sum(id) FROM items WHERE id % 100 <> 0'));
runs_on_shards('UPDATE sharded SET data = fast_try_decode(encoded)',
	'SET data = public.fast_try_decode(', '');
is( query(
		$node, 'SELECT count(*) FROM sharded JOIN items USING (id) WHERE sharded.data = items.data'
	),
	2970,
	'the update is right');

# A call that takes text is sent only if it takes some from a remote column.
query($shards[0], <<'SQL');
CREATE TABLE blobs (data bytea, encoded text, doc jsonb);
INSERT INTO blobs VALUES ('hi', 'aGk', '{"a": "aGk="}'), ('no', 'aGk', '{}');
CREATE VIEW converted AS SELECT *, fast_encode(data, 'jose') AS jose, fast_decode_json(doc, 'a') AS a FROM blobs;
SQL
query($node,
	'IMPORT FOREIGN SCHEMA public LIMIT TO (blobs, converted) FROM SERVER server_0 INTO public');
for my $case (
	[ 'shard', q{blobs WHERE fast_decode(encoded, 'jose') = data} ],
	[ 'shard', q{blobs WHERE fast_encode(data) = encoded || '='} ],
	[ 'coordinator', q{blobs WHERE fast_encode(data, 'jose') = encoded} ],
	[ 'coordinator', q{blobs WHERE fast_encode(data) = 'aGk='} ],
	[ 'coordinator', q{blobs WHERE fast_decode_json(doc, 'a') = data} ],
	[ 'shard', q{converted WHERE jose = encoded} ],
	[ 'shard', q{converted WHERE a = data} ])
{
	my ($place, $from) = @$case;
	my $plan = query($node, "EXPLAIN VERBOSE SELECT data FROM $from");
	is($plan =~ /Remote[ ]SQL:.*WHERE/x ? 'shard' : 'coordinator', $place, "$from: on the $place");
	is(query($node, "SELECT data FROM $from"), '\x6869', 'with the right result');
}

query($node, "ALTER SERVER server_$_ OPTIONS (DROP extensions)") for 0, 1;
unlike(
	query($node, 'EXPLAIN VERBOSE SELECT id FROM sharded WHERE fast_is_base64(encoded)'),
	qr/Remote[ ]SQL:.*fast_/x,
	'without the option nothing is sent');

done_testing();
