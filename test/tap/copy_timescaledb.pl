#!/usr/bin/perl
# Format jsonl on TimescaleDB's hypertables, however the two libraries are loaded.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt outcome_of has_extension);
use Routed
  qw(prepare_files create_table loads_as_csv has_all_of_copy has_options_of_csv takes_nested_and_dirty has_flat_memory is_audited_and_policed);
use Test::More;

plan skip_all => 'TimescaleDB is not installed' if !has_extension('timescaledb');

# Buffers that a backend touches count as its memory, so have few.
my $node = start_node(
	'main',
	'shared_buffers = 1MB',
	'wal_buffers = 64kB',
	'shared_preload_libraries = timescaledb',
	'timescaledb.max_background_workers = 0');
prepare_files($node);
query($node, 'CREATE EXTENSION timescaledb');
query($node, create_table('hyper') . q{SELECT create_hypertable('hyper', 'day')});
loads_as_csv($node, 'hyper', 'loaded by the session');
has_options_of_csv($node, 'hyper');
has_all_of_copy($node, 'hyper');
takes_nested_and_dirty($node, 'hyper', 'rejects');
is(query($node, 'SELECT count(*) FROM ONLY hyper'), 0, 'no row is left in the root');

my $copy = "COPY hyper (id, day, body) FROM '@{[ $node->basedir ]}/in.jsonl' (FORMAT jsonl);";
for my $load ($copy, $copy =~ s/jsonl'.*/base64' (FORMAT csv, BASE64 base64);/rx)
{
	is(outcome_of($node, <<"SQL"), 'COPY 300 =|1|300', 'triggers fire as often as they should');
BEGIN;
LOAD 'fastb64';
TRUNCATE hyper;
CREATE TABLE fired (level text);
CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO fired VALUES (TG_LEVEL); RETURN NEW; END';
CREATE TRIGGER once AFTER INSERT ON hyper EXECUTE FUNCTION note();
CREATE TRIGGER each BEFORE INSERT ON hyper FOR EACH ROW EXECUTE FUNCTION note();
$load
SELECT '=', count(*) FILTER (WHERE level = 'STATEMENT'), count(*) FILTER (WHERE level = 'ROW') FROM fired;
SQL
}
is(outcome_of($node, <<"SQL"), '0A000', 'a trigger cannot take rows away from the load');
BEGIN;
LOAD 'fastb64';
TRUNCATE hyper;
CREATE FUNCTION take() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM jsonl_rows(NULL::hyper); RETURN NEW; END';
CREATE TRIGGER take BEFORE INSERT ON hyper FOR EACH ROW EXECUTE FUNCTION take();
$copy
SQL
like(
	attempt($node, "BEGIN; LOAD 'fastb64'; DROP EXTENSION fastb64; $copy"),
	qr/ERROR:.*needs[ ]fastb64[ ]1[.]2.*CREATE[ ]EXTENSION/sx,
	'with no extension in the database, the load is refused');

query($node, <<'SQL');
CREATE TABLE ranked (id int NOT NULL, rank int);
SELECT create_hypertable('ranked', 'id', chunk_time_interval => 10);
CREATE FUNCTION next_rank() RETURNS int LANGUAGE sql AS 'SELECT coalesce(max(rank), 0) + 1 FROM ranked';
CREATE FUNCTION is_new(int) RETURNS boolean LANGUAGE sql AS 'SELECT count(*) = 0 FROM ranked WHERE id = $1';
CREATE FUNCTION pass() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END';
CREATE TRIGGER pass BEFORE INSERT ON ranked FOR EACH ROW EXECUTE FUNCTION pass();
ALTER TABLE ranked ALTER rank SET DEFAULT next_rank();
INSERT INTO ranked VALUES (0);  -- makes the chunk before the functions are planned
SQL
for my $copy (
	'ranked (id) FROM STDIN (FORMAT jsonl, ON_ERROR ignore)',
	q{ranked FROM STDIN (FORMAT jsonl, ON_ERROR ignore, MISSING 'default')},
	q{ranked FROM STDIN (FORMAT jsonl, ON_ERROR ignore, SET 'rank = next_rank()')})
{
	is(outcome_of($node, <<"SQL"), 'COPY 3 =|(1,1) (2,2) (3,3)', "each row sees the last: $copy");
LOAD 'fastb64';
DELETE FROM ranked;
COPY $copy WHERE is_new(id);
{"id":1} {"id":2} {"id":"x"} {"id":2} {"id":3}
\\.
SELECT '=', string_agg(ranked::text, ' ' ORDER BY id) FROM ranked;
SQL
}

my $export = "LOAD 'fastb64';\nCOPY hyper TO STDOUT";
is( attempt($node, "$export ($_)"),
	attempt($node, "$export (FORMAT csv)"),
	"$_: COPY of a hypertable TO says and gives what csv does") for 'FORMAT jsonl', 'BASE64 base64';

for my $setting (
	q{session_preload_libraries = fastb64},
	q{shared_preload_libraries = 'timescaledb, fastb64'},
	q{shared_preload_libraries = 'fastb64, timescaledb'})
{
	$node->append_conf('postgresql.conf', "session_preload_libraries = ''\n$setting");
	$node->restart;
	loads_as_csv($node, 'hyper', $setting);
	query($node, 'TRUNCATE hyper');
	is(attempt($node, "$copy SELECT count(*) FROM hyper"), 300, 'as the first statement too');
}
has_flat_memory($node, 'hyper');
is_audited_and_policed($node, 'hyper', 'timescaledb');

done_testing();
