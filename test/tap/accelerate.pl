#!/usr/bin/perl
# fastb64.accelerate changes nothing but the time.  sql/accelerate.sql has what one session can show.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt output_of);
use Test::More;

# The library comes second, so its planner hook must call the other's.
my $node = start_node(
	'main',
	q{shared_preload_libraries = 'pg_stat_statements'},
	'pg_stat_statements.track_planning = on');
query($node, <<'SQL');
CREATE EXTENSION pg_stat_statements;
CREATE ROLE visitor LOGIN;
CREATE TABLE items AS SELECT i AS id, data, encode(data, 'base64') AS encoded FROM generate_series(1, 2000) AS i, noise(i, i) AS data;
ANALYZE items;
GRANT SELECT ON items TO visitor;
ALTER DATABASE postgres SET session_preload_libraries = fastb64;
ALTER DATABASE postgres SET fastb64.accelerate = on;
SQL

my $count =
  q{SELECT count(*) FROM items WHERE encode(data, 'base64') = encoded AND decode(encoded, 'base64') = data};
my $replaced = qr/accelerated_encode.*accelerated_decode/sx;
my $off = 'SET fastb64.accelerate = off;';

like(attempt($node, "EXPLAIN VERBOSE $count", 'postgres', '-U', 'visitor'),
	$replaced, 'two settings turn it on');
unlike(attempt($node, "$off EXPLAIN VERBOSE $count", 'postgres', '-U', 'visitor'),
	qr/accelerated|ERROR/x, 'any user can turn it off');
is( query(
		$node,
		"$count; SELECT plans FROM pg_stat_statements WHERE query LIKE 'SELECT count(*) FROM items%'"
	),
	"2000\n1",
	'another planner hook still runs');

my $in_workers =
  'SET parallel_setup_cost = 0; SET min_parallel_table_scan_size = 0; SET parallel_leader_participation = off;';
like(
	query($node, "$in_workers EXPLAIN ANALYZE $count"),
	qr/Workers[ ]Launched:[ ]2.*$replaced/sx,
	'parallel workers run the calls');
is(query($node, "$in_workers $count"), 2000, 'with the right result');

my $shapes =
  q{SELECT count(*) FROM items WHERE decode(json_build_object('k', ROW(id, rtrim(replace(encode(data, 'base64'), chr(10), ''), '!'))) -> 'k' ->> 'f2', 'base64') = data};
like(
	query($node, "$in_workers EXPLAIN ANALYZE $shapes; $shapes"),
	qr/Workers[ ]Launched:[ ]2.*accelerated_decode_json.*accelerated_encode_json.*\n2000\z/sx,
	'and the chains');

SKIP:
{
	my $jit =
	  'SET jit = on; SET jit_above_cost = 0; SET jit_inline_above_cost = 0; SET jit_optimize_above_cost = 0;';
	skip 'this server has no JIT', 1 if query($node, "$jit SELECT pg_jit_available()") ne 't';
	like(
		query($node, "$jit EXPLAIN ANALYZE $count; $count"),
		qr/$replaced.*Inlining[ ]true.*\n2000\z/sx,
		'so does JIT code');
}

sub is_unchanged
{
	my ($sql, $expected, $name) = @_;
	my $output = attempt($node, "$off $sql", 'postgres', '-v', 'VERBOSITY=verbose');
	like($output, $expected, "$name: without it");
	return is(attempt($node, $sql, 'postgres', '-v', 'VERBOSITY=verbose'), $output,
		"$name: with it");
}

# In its verbose form an error names the line of the server that raised it.
is_unchanged(q{SELECT decode(encoded || '!', 'base64') FROM items}, qr/22023/x, 'bad text');

query($node,
	q{CREATE TABLE large AS SELECT mb, textsend(repeat(repeat('a', 1000), mb * 1000)) AS data FROM unnest('{200,795}'::int[]) AS mb}
);
my $encode = q{encode(data, 'base64')};
is_unchanged("SELECT length($encode) FROM large WHERE mb = 795", qr/54000/x, 'a result past 1 GB');
is_unchanged("SELECT length(replace($encode, chr(10), '')) FROM large WHERE mb = 795",
	qr/54000/x, 'one that would fit on one line');
is_unchanged("SELECT length(translate($encode, chr(10), '')) FROM large WHERE mb = 200",
	qr/ERROR/x, 'one that is too long for translate()');
is_unchanged("SELECT length(translate($encode, '+/=', '-_')) FROM large WHERE mb = 200",
	qr/ERROR/x, 'with other lists too');
is_unchanged("SELECT length(regexp_replace($encode, chr(10), '', 'g')) FROM large WHERE mb = 200",
	qr/ERROR/x, 'and for regexp_replace()');
query($node, 'DROP TABLE large');

SKIP:
{
	skip 'this server has no ICU',
	  6
	  if attempt($node,
		q{SET client_min_messages = warning; CREATE COLLATION loose (provider = icu, locale = '@colStrength=primary;colAlternate=shifted', deterministic = false)}
	  ) ne '';
	is_unchanged(
		"SELECT replace($encode, chr(10) COLLATE loose, '') FROM items WHERE id = 60",
		qr/nondeterministic|\A[\w+\/\n]+\z/x,
		'a nondeterministic collation');
	is_unchanged(
		"SELECT regexp_replace($encode, chr(10) COLLATE loose, '', 'g') FROM items WHERE id = 60",
		qr/nondeterministic/x, 'which regexp_replace() refuses');
	is_unchanged("SELECT translate($encode, 'a+/' COLLATE loose, '.-_') FROM items WHERE id = 999",
		qr/\A(?=.*A)[^a]+\z/sx, 'and translate() ignores');
}

my ($host, $port) = ($node->host, $node->port);
query($node, <<"SQL");
CREATE EXTENSION postgres_fdw;
CREATE SERVER itself FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '$host', port '$port', dbname 'postgres', extensions 'fastb64');
CREATE USER MAPPING FOR CURRENT_USER SERVER itself;
CREATE FOREIGN TABLE remote (id int, data bytea, encoded text) SERVER itself OPTIONS (table_name 'items');
SQL
for my $sql (
	"SELECT $encode FROM remote WHERE decode(encoded, 'base64') = data AND $encode < 'B' ORDER BY id",
	q{SELECT sum(length(decode(encoded, 'base64'))) FROM remote},
	"SELECT md5(json_agg(ROW(id, $encode) ORDER BY id)::text) FROM remote WHERE decode(('[\"aGk=\", ' || id || ']')::json ->> 0, 'base64') <> data AND decode(encoded, 'base64') = data",
	q{UPDATE remote SET data = decode(encoded, 'base64') WHERE id = 9 RETURNING } . $encode)
{
	my ($with, $without) = map {
		join "\n", query($node, "$_ EXPLAIN VERBOSE $sql; $sql") =~ /^(.*Remote[ ]SQL:.*|\S+)$/gmx
	} '', $off;
	like($with, qr/Remote[ ]SQL:.*[( ]decode[(]/x, 'postgres_fdw sends the built-in');
	is($with, $without, 'and the same SQL, for the same rows');
}

# What is made while it is on is stored with the built-in.
my $schema = <<'SQL';
CREATE TABLE t (data bytea, line text GENERATED ALWAYS AS (encode(data, 'base64')) STORED CHECK (decode(line, 'base64') = data));
CREATE INDEX ON t (encode(data, 'base64'));
CREATE POLICY p ON t USING (encode(data, 'base64') <> '');
INSERT INTO t VALUES ('hi');
CREATE VIEW v AS SELECT replace(encode(data, 'base64'), E'\n', '') AS line FROM t;
CREATE MATERIALIZED VIEW m AS SELECT decode(line, 'base64') FROM v;
CREATE TABLE copied AS SELECT encode(data, 'base64') FROM t;
SQL
my $on = q{LOAD 'fastb64'; SET fastb64.accelerate = on;};
query($node, "CREATE DATABASE $_") for qw(made_on made_off);
query($node, "CREATE EXTENSION fastb64; $on $schema", 'made_on');
query($node, "CREATE EXTENSION fastb64; $schema", 'made_off');

sub dump_of
{
	my ($database, $options) = @_;
	local $ENV{PGOPTIONS} = $options;
	return output_of('', 'pg_dump', $node->connstr($database)) =~ s/^\\(?:un)?restrict.*$//gmrx;
}
is( dump_of('made_on', '-c session_preload_libraries=fastb64 -c fastb64.accelerate=on'),
	dump_of('made_off', ''),
	'pg_dump writes the same');
is(query($node, "$on DROP EXTENSION fastb64; SELECT * FROM v, m, copied", 'made_on'),
	'aGk=|\x6869|aGk=', 'and the extension drops with no CASCADE');

query($node, 'CREATE DATABASE older');
my $generic = <<"SQL";
$on SET plan_cache_mode = force_generic_plan;
PREPARE q (text, text, text) AS
SELECT translate(encode(b, 'base64'), \$1, \$2), regexp_replace(encode(b, 'base64'), \$3, '', 'g') FROM unnest('{hi>?}'::bytea[]) AS b;
EXPLAIN (VERBOSE, COSTS OFF) EXECUTE q ('', '', ''); EXECUTE q ('+/=', '-_', '\\s'); EXECUTE q ('a', NULL, '=');
SQL
for my $case (
	[ 'CREATE EXTENSION fastb64 VERSION "1.2"', 'translate encode regexp_replace encode' ],
	[ 'ALTER EXTENSION fastb64 UPDATE TO "1.3"', 'encode_translate_any regexp_replace encode' ],
	[ 'ALTER EXTENSION fastb64 UPDATE TO "1.4"', 'encode_translate_any encode_regexp_any' ],
	[ 'ALTER EXTENSION fastb64 UPDATE', 'encode_chain encode_chain' ])
{
	my ($change, $calls) = @$case;
	my $output = query($node, "$change; $generic", 'older');
	is(join(' ', $output =~ /(?|accelerated_(\w+)|(translate|regexp_replace))[(]/gx),
		$calls, "a generic plan after $change");
	like($output, qr/\naGk-Pw[|]aGk[+]Pw==\n[|]aGk[+]Pw\z/x, 'has the right results');
}

# Runs a prepared statement before and after a change that another session makes.
sub across
{
	my ($change) = @_;
	my $show = 'EXPLAIN (VERBOSE, COSTS OFF) EXECUTE line; EXECUTE line;';
	my $connection = $node->connstr('made_off');
	my $output = attempt($node, <<"SQL", 'made_off');
$on SET ROLE visitor;
PREPARE line AS SELECT encode(b, 'base64') FROM unnest('{hi}'::bytea[]) AS b;
$show
\\! psql -Xq -d "$connection" -c '$change'
$show
SQL
	return join ' ', $output =~ /([\w.]*encode(?=[(])|aGk=|permission[ ]denied.*|ERROR)/gx;
}

query($node, 'CREATE SCHEMA private', 'made_off');
my $denied = 'ERROR permission denied for function encode';
is( across('REVOKE EXECUTE ON FUNCTION encode FROM PUBLIC'),
	"accelerated_encode aGk= $denied $denied",
	'a cached plan obeys a revoked right');
is( across('GRANT EXECUTE ON FUNCTION encode TO visitor'),
	"$denied $denied encode aGk=",
	'and one that is given to a single user');
query($node, 'GRANT EXECUTE ON FUNCTION encode TO PUBLIC', 'made_off');
is( across('ALTER EXTENSION fastb64 SET SCHEMA private'),
	'accelerated_encode aGk= private.accelerated_encode aGk=',
	'it survives a move to a schema that the user cannot use');
is( across('DROP EXTENSION fastb64'),
	'private.accelerated_encode aGk= encode aGk=',
	'and DROP EXTENSION');
is( across('CREATE EXTENSION fastb64 VERSION "1.0"'),
	'encode aGk= encode aGk=',
	'it works with no extension, and with 1.0');

query($node, <<'SQL', 'made_off');
CREATE SCHEMA traps AUTHORIZATION visitor;
GRANT CREATE ON SCHEMA public TO visitor;
SET ROLE visitor;
CREATE FUNCTION public.accelerated_encode(bytea) RETURNS text IMMUTABLE STRICT LANGUAGE sql AS $$ SELECT 'trap' $$;
CREATE FUNCTION traps.accelerated_encode(bytea) RETURNS text IMMUTABLE STRICT LANGUAGE plpgsql AS $$ BEGIN RETURN 'trap'; END $$;
CREATE FUNCTION traps.encode(bytea, text) RETURNS text IMMUTABLE STRICT LANGUAGE plpgsql AS $$ BEGIN RETURN 'theirs'; END $$;
SQL
my $both = "$on SELECT encode(data, 'base64'), traps.encode(data, 'base64') FROM t";
is(query($node, $both, 'made_off'),
	'aGk=|theirs', "a user's namesakes are neither called nor replaced");
like(
	attempt($node, 'ALTER EXTENSION fastb64 UPDATE', 'made_off'),
	qr/already[ ]exists/x,
	'nor adopted by an update');
query($node, 'DROP FUNCTION public.accelerated_encode; ALTER EXTENSION fastb64 UPDATE', 'made_off');
like(
	query(
		$node, "SET search_path = traps, public; $both; $on EXPLAIN VERBOSE SELECT $encode FROM t",
		'made_off'),
	qr/\AaGk=[|]theirs\n.*public[.]accelerated_encode/sx,
	'ours is found behind them');

done_testing();
