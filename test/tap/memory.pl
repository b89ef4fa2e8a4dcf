#!/usr/bin/perl
# How much memory the functions take, and what happens when there is none.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt write_bytes output_of);
use Test::More;

plan skip_all => 'this reads /proc' if !-e '/proc/self/status';

# Buffers that a backend touches count as its memory, so have few.
my $node = start_node(
	'main',
	'shared_buffers = 1MB',
	'max_connections = 30',
	'jit = off', 'max_parallel_workers_per_gather = 0');

# How far the backend's peak rises, in bytes, and what the statement printed.
sub peak_of
{
	my ($sql, $warm_up) = @_;
	my @lines = split /\n/x,
	  attempt($node,
		"LOAD 'fastb64'; $warm_up; SELECT memory_kb('VmHWM'); $sql; SELECT memory_kb('VmHWM')");
	my ($first) = grep { $lines[$_] =~ /^\d{4,}$/x } 0 .. $#lines;
	return (1024 * ($lines[-1] - $lines[$first]), join "\n", @lines[ $first + 1 .. $#lines - 1 ]);
}

query($node, <<'SQL');
CREATE UNLOGGED TABLE stored (is_large bool, data bytea, encoded text, doc json, docb jsonb);
ALTER TABLE stored ALTER data SET STORAGE EXTERNAL, ALTER encoded SET STORAGE EXTERNAL,
    ALTER doc SET STORAGE EXTERNAL, ALTER docb SET STORAGE EXTERNAL;
INSERT INTO stored SELECT n > 1000000, data, fast_encode(data), json_build_object('k', data::base64), jsonb_build_object('k', data::base64)
FROM unnest('{1000000,24000000}'::int[]) AS n, noise(n) AS data;
SQL
my $larger = query($node, 'SELECT octet_length(encoded) FROM stored WHERE is_large');
for my $call (
	'fast_encode(data)', 'fast_decode(encoded)',
	q{fast_decode_json(doc, 'k')}, q{fast_decode_json(docb, 'k')})
{
	my ($peak, $output) = peak_of(
		"SELECT octet_length($call) > 0 FROM stored WHERE is_large",
		"SELECT octet_length($call) > 0 FROM stored WHERE NOT is_large");
	is($output, 't', "$call runs");
	cmp_ok(
		$peak / $larger,
		'<=', 1.15,
		sprintf 'and peaks at %.2f times the larger of input and result',
		$peak / $larger);
}

query($node, <<'SQL');
CREATE UNLOGGED TABLE many AS SELECT i, encode(sha256(int4send(i)), 'base64') || repeat('!', (i % 3 = 0)::int) AS s FROM generate_series(1, 1000000) AS i;
SQL
my $scan =
  q{SELECT count(fast_encode(fast_try_decode(s))) + count((fast_decode_error(s)).message) + count(fast_try_decode_json(to_json(s), VARIADIC '{}')) || ' values' FROM many};
my ($growth, $counted) = peak_of($scan, "$scan WHERE i < 1000");
is($counted, '1666667 values', 'a million rows');
cmp_ok($growth, '<', 1 << 20, "take no more memory than a thousand ($growth bytes)");

# With a CRLF after each character, this much is too much.
query($node,
	q{CREATE UNLOGGED TABLE huge AS SELECT textsend(repeat(repeat('x', 1000), 270000)) AS data});
my ($fetched, $refusal) =
  peak_of("\\set VERBOSITY verbose\nSELECT fast_encode(data, 1, 'mime') FROM huge",
	q{SELECT 'warm'});
like($refusal, qr/54000.*at[ ]most[ ]268435455[ ]fit/sx, 'a result past 1 GB is refused');
cmp_ok($fetched, '<', 10 << 20, 'before the value is fetched');

my $starved = attempt($node, <<'SQL');
SELECT pg_backend_pid() AS pid, 1024 * (memory_kb('VmSize') + 20000) AS "limit", fastb64_kernel() \gset
\setenv PID :pid
\setenv LIMIT :limit
\! prlimit --pid $PID --as=$LIMIT
\set VERBOSITY sqlstate
SELECT length(fast_encode(data)) FROM huge;
SELECT length(fast_decode(encoded)) FROM stored WHERE is_large;
SELECT length(fast_try_decode_json(doc, 'k')) FROM stored WHERE is_large;
SELECT fast_decode(encoded) = data AND pg_backend_pid() = :pid FROM stored WHERE NOT is_large;
SQL
is( $starved,
	"ERROR:  53200\n" x 3 . 't',
	'running out of memory is an error, and the backend goes on');

query($node, <<'SQL');
CREATE TABLE samples AS SELECT id, data, encode(data, 'base64') AS encoded FROM generate_series(1, 200) AS id, noise(id * id / 2, id) AS data;
ALTER TABLE samples ADD PRIMARY KEY (id);
CREATE FUNCTION exercise(n int) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    s samples := (SELECT samples FROM samples WHERE id = n);
    calls int := set_config('test.calls', (coalesce(current_setting('test.calls', true), '0')::int + 1)::text, false);
BEGIN
    PERFORM set_config('fastb64.kernel', name, true) FROM fastb64_kernels() AS name ORDER BY random() LIMIT 1;
    ASSERT (SELECT fast_encode(data) = s.encoded AND fast_decode(encoded) = s.data FROM samples WHERE id = n);
    ASSERT fast_decode_json(json_build_array(s.encoded), '0') = s.data AND s.encoded::base64 = s.data;
    ASSERT fast_try_decode(s.encoded || '!') IS NULL;
    BEGIN
        PERFORM fast_decode(s.encoded || '!');
        RAISE 'bad input was accepted';
    EXCEPTION WHEN invalid_parameter_value THEN
    END;
    IF calls = 200 THEN
        PERFORM set_config('test.memory', memory_kb('RssAnon')::text, false);
    ELSIF calls = 1000 THEN
        ASSERT memory_kb('RssAnon') < current_setting('test.memory')::int + 512, 'memory grows';
    END IF;
END $$;
SQL
my $script =
  write_bytes($node->basedir . '/mix.sql', "\\set n random(1, 200)\nSELECT exercise(:n);\n");
like(
	output_of('', qw(pgbench -n -c 16 -j 2 -t 1000 -f), $script, $node->connstr('postgres')),
	qr{processed:[ ]16000/16000}x,
	'16 clients, on good and bad input: right results and flat memory');

done_testing();
