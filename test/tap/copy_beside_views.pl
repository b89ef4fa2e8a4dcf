#!/usr/bin/perl
# pg_ivm keeps a statement's state from its first trigger to its last, and loses it if a
# subtransaction is aborted in between.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt outcome_of write_bytes has_extension build_router);
use Test::More;

# Where it is absent, plain views and the triggers of test/module/router.c stand in.
my $library = has_extension('pg_ivm') ? 'pg_ivm' : build_router();
my $create_immv = $library eq 'pg_ivm' ? 'CREATE EXTENSION pg_ivm;' : <<"SQL";
CREATE FUNCTION start_statement() RETURNS trigger LANGUAGE c AS '$library';
CREATE FUNCTION end_statement() RETURNS trigger LANGUAGE c AS '$library';
CREATE FUNCTION create_immv(name text, query text) RETURNS void LANGUAGE plpgsql AS \$\$ BEGIN
    EXECUTE format('CREATE VIEW %1\$I AS %2\$s;
        CREATE TRIGGER first BEFORE INSERT ON %3\$I EXECUTE FUNCTION start_statement();
        CREATE TRIGGER last AFTER INSERT ON %3\$I EXECUTE FUNCTION end_statement()',
        name, query, split_part(query, ' FROM ', 2));
END \$\$;
SQL

# With another utility hook, each statement starts with a dry run that is rolled back.
my $node = start_node('main', "shared_preload_libraries = 'pg_stat_statements, $library, fastb64'");
query($node, $create_immv . <<'SQL');
SET search_path = public, pgivm;
CREATE DOMAIN small AS int CHECK (VALUE < 100);
CREATE TABLE t (id small, body bytea, n int CHECK (n <> 7));
CREATE TABLE plain (LIKE t);
CREATE TABLE rejects (line bigint, record bytea, reason text);
SELECT create_immv('ids', 'SELECT id FROM t'), create_immv('lines', 'SELECT line FROM rejects');
CREATE FUNCTION so_far() RETURNS int LANGUAGE plpgsql AS 'BEGIN RETURN count(*) FROM t; END';
SQL

my $good = write_bytes($node->basedir . '/good', map { qq({"id":$_}\n) } 1 .. 3);
my $bad = write_bytes($node->basedir . '/bad', <<'JSON');
{"id":1,"body":"aGk="}
{"id":100}
{"id":2,"body":"!"}
{"id":
{"id":3,"n":"x"}
{"id":4,"n":6}
JSON

sub load
{
	my ($sql) = @_;
	return outcome_of($node, <<"SQL");
TRUNCATE t, rejects;
$sql;
SELECT '=', (SELECT string_agg(concat(id, body, ':', n), ' ' ORDER BY id) FROM t),
    (SELECT sum(id) FROM ids), (SELECT string_agg(line::text, ' ' ORDER BY line) FROM lines);
SQL
}

my $copy = "COPY t FROM '$bad' (FORMAT jsonl";
is(load("$copy, ON_ERROR ignore)"), 'COPY 2 =|1\x6869: 4:6|5|', 'bad records are skipped');
is(load("$copy, REJECTS rejects)"), 'COPY 2 =|1\x6869: 4:6|5|2 3 4 5', 'REJECTS has a view too');
is( load("COPY plain FROM '$bad' (FORMAT jsonl, REJECTS rejects)"),
	'COPY 2 =|||2 3 4 5',
	'only REJECTS has one');
is( load("BEGIN; INSERT INTO t VALUES (9); $copy, ON_ERROR ignore, SET 'n = n::int * 2'); COMMIT"),
	'COPY 2 =|1\x6869: 4:12 9:|14|',
	'SET, after another statement');
is( load("$copy, ON_ERROR ignore) WHERE so_far() = 0"),
	'COPY 1 =|1\x6869:|1|',
	'WHERE sees the rows before its own');
like(
	attempt($node, "$copy, ON_ERROR ignore, SET 'n = n::int + 1')"),
	qr/check[ ]constraint.*COPY[ ]t,[ ]line[ ]6/sx,
	'a constraint names its line');

my $counts = q{ON_ERROR ignore, SET 'n = so_far()'};
is( load("COPY t FROM '$good' (FORMAT jsonl, $counts)"),
	'COPY 3 =|1:0 2:1 3:2|6|',
	'SET sees the rows before its own');
is(load("$copy, $counts)"), '0A000 =|||', 'and then a caught error stops the load');

query($node, 'CREATE UNIQUE INDEX once ON t (id)');
is( load("INSERT INTO t VALUES (4); $copy, ON_ERROR ignore, ON_CONFLICT ignore)"),
	'COPY 1 =|1\x6869: 4:|5|',
	'a row that conflicts does not reach the view');
query($node, 'DROP INDEX once');

# The domain's check needs a subtransaction, and fails after a good row of its record.
my $nested = write_bytes($node->basedir . '/nested', <<'JSON');
{"n":1,"ids":[1,2]}
{"n":2,"ids":[3,100]}
{"n":3,"ids":
{"n":4,"ids":[5],"note":"\u0000"}
JSON
my $wild = qq{COPY t (n, id) FROM '$nested' (FORMAT jsonl, PATHS ('\$.n', '\$.ids[*]')};
is( load("$wild, REPLACE_INVALID, REJECTS rejects, REJECT_LIMIT 2)"),
	'COPY 3 =|1:1 2:1 5:4|8|2 3',
	'wildcards skip whole records');
is(load("$wild, REJECTS rejects, REJECT_LIMIT 1)"), '22P02 =|||', 'REJECT_LIMIT leaves nothing');

done_testing();
