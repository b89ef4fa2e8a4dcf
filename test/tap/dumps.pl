#!/usr/bin/perl
# What pg_dump and pg_upgrade do to expressions over the base64 type, as docs/type.md tells it.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt version_of project_file read_bytes output_of pg_config);
use IPC::Run;
use Test::More;

my $node = start_node('main');
my $finder = read_bytes(project_file('examples/fragile_objects.sql'));

my %views = (
	fragile => [
		q{nullif(body, '')},
		q{(body, id) > ('YQ==', 0)},
		q{(body, id) BETWEEN ('YQ==', 0) AND ('Yg==', 0)},
		q{(body, id) IN (SELECT body, id FROM t)},
		q{(body, id) <> ALL (SELECT body, id FROM t)},
		q{(body, id) = (SELECT body, id FROM t WHERE id = 1)},
		q{(body, id) > (SELECT body, id FROM t WHERE id = 1)} ],
	safe => [
		q{nullif(body::bytea, ''::base64)::base64},
		q{(body::bytea, id) > ('YQ=='::base64, 0)},
		q{(body::bytea, id) IN (SELECT body, id FROM t)},
		q{(id, body) > (1, 'YQ==')},
		q{(id, body) IN (SELECT id, body FROM t)},
		q{(body, id) = ('YQ==', 1)},
		q{(body, id) IN (('YQ==', 1), ('Yg==', 1))},
		q{(body, id) IS DISTINCT FROM ('YQ==', 1)},
		q{body IS NOT DISTINCT FROM 'YQ=='},
		q{CASE body WHEN 'YQ==' THEN body END},
		q{body IN ('YQ==', '')},
		q{body IN (SELECT body FROM t WHERE id > 1)},
		q{body BETWEEN SYMMETRIC 'YQ==' AND 'YA=='},
		q{body LIKE 'YQ%' ESCAPE '!'},
		q{greatest(body, 'Yg==')},
		q{btrim(body, 'YQ==')},
		q{rank() OVER (ORDER BY body USING >)},
		q{(SELECT max(body) FROM t AS a FULL JOIN t AS b USING (body))},
		q{(SELECT max(body) FROM t AS a NATURAL JOIN t AS b)} ]);

my $table = <<'SQL';
CREATE TABLE t (id int, body base64);
INSERT INTO t VALUES (1, 'YQ=='), (2, 'Yg=='), (3, ''), (4, NULL);
SQL

sub make_database
{
	my ($name, $sql) = @_;
	query($node, "CREATE DATABASE $name", 'template1');
	query($node, "CREATE EXTENSION fastb64; $table $sql", $name);
	return;
}

# Into NAME_restored.  Returns the errors.
sub restore
{
	my ($name) = @_;
	query($node, "CREATE DATABASE ${name}_restored", 'template1');
	return attempt($node, output_of('', 'pg_dump', $node->connstr($name)),
		"${name}_restored", '-o', '/dev/null');
}

sub create_views
{
	my @expressions = @_;
	return join '',
	  map { "CREATE VIEW v$_ AS SELECT id, $expressions[$_] AS value FROM t;" } 0 .. $#expressions;
}

# A line for each view: its values, or the error.
sub results
{
	my ($server, $database, $count) = @_;
	my $sql = join '', map { "SELECT array_agg(value ORDER BY id) FROM v$_;\n" } 0 .. $count - 1;
	return [ split /\n/x, attempt($server, $sql, $database, '-v', 'VERBOSITY=sqlstate') ];
}

my %before;
for my $kind (qw(fragile safe))
{
	my @expressions = @{ $views{$kind} };
	make_database($kind, create_views(@expressions));
	$before{$kind} = results($node, $kind, scalar @expressions);
	restore($kind);
	my $after = results($node, "${kind}_restored", scalar @expressions);
	my $found = query($node, $finder, $kind);
	for my $n (0 .. $#expressions)
	{
		is(   ($after->[$n] eq $before{$kind}[$n] ? 'whole' : 'changed')
			. ($found =~ /view[ ]v$n[|]/x ? ', listed' : ''),
			$kind eq 'safe' ? 'whole' : 'changed, listed',
			"$kind: $expressions[$n]");
	}
}

my $row = q{(body, id) > ('', 0)};
my $constant = q{('YQ=='::base64, 1) > ('', 0)};
my @objects = (
	"CREATE TABLE constrained (LIKE t, CHECK ($row))",
	"CREATE INDEX ON t (id) WHERE $row",
	"CREATE TABLE defaulted (value bool DEFAULT ($constant))",
	"CREATE TABLE generated (LIKE t, value bool GENERATED ALWAYS AS ($row) STORED)",
	"CREATE TABLE partitioned (LIKE t) PARTITION BY LIST (($row))",
	"CREATE DOMAIN checked AS base64 CHECK ((VALUE, 1) > ('', 0))",
	"CREATE DOMAIN with_default AS bool DEFAULT ($constant)",
	"CREATE MATERIALIZED VIEW materialized AS SELECT FROM t WHERE $row",
	"CREATE POLICY policy ON t USING ($row)",
	"CREATE RULE rule AS ON DELETE TO t WHERE (OLD.body, OLD.id) > ('', 0) DO NOTHING",
	"CREATE TRIGGER trigger BEFORE UPDATE ON t FOR EACH ROW WHEN ((NEW.body, NEW.id) > ('', 0))"
	  . ' EXECUTE FUNCTION suppress_redundant_updates_trigger()',
	"CREATE FUNCTION defaulted(bool DEFAULT $constant) RETURNS int LANGUAGE sql AS 'SELECT 1'");
push @objects, "CREATE FUNCTION standard(body base64, id int) RETURNS bool RETURN $row",
  "CREATE STATISTICS statistics ON ($row) FROM t"
  if version_of($node) >= 14;
make_database('objects', join ';', @objects);
is( scalar(() = restore('objects') =~ /operator[ ]does[ ]not[ ]exist/gx),
	scalar @objects,
	'no kind of object restores with a row comparison');
is( scalar(() = query($node, $finder, 'objects') =~ /row[ ]comparison/gx),
	scalar @objects,
	'and each is listed');

# These come back with the operator of bytea, which a query's own does not match.
my @conditions = (
	q{body IS DISTINCT FROM ''},
	q{CASE body WHEN '' THEN true END},
	q{nullif(body, '') IS NULL},
	q{(id, body) > (1, '')},
	q{body::bytea IS DISTINCT FROM ''::base64});
make_database('indexes', join '', map { "CREATE INDEX ON t ((1)) WHERE $_;" } @conditions);

sub indexes_used
{
	my ($database) = @_;
	my $explain = join '', map { "EXPLAIN SELECT FROM t WHERE $_;" } @conditions;
	return scalar(() = query($node, "SET enable_seqscan = off; $explain", $database) =~ /_idx/gx);
}
is(restore('indexes'), '', 'partial indexes restore');
is(indexes_used('indexes'), 5, 'they were used');
is(indexes_used('indexes_restored'), 1, 'and now only the one with a cast is');
is(scalar(() = query($node, $finder, 'indexes') =~ /^index/gmx), 4, 'the others are listed');

make_database('contrib', <<'SQL');
CREATE EXTENSION btree_gin;
CREATE EXTENSION btree_gist;
CREATE TABLE by_gin (LIKE t);
CREATE INDEX ON by_gin USING gin (body);
CREATE TABLE by_gist (LIKE t, EXCLUDE USING gist ((body::bytea) WITH =));
SQL
is(restore('contrib'), '', 'GIN and GiST indexes restore');
for my $name (qw(by_gin by_gist))
{
	my $explain = "SET enable_seqscan = off; EXPLAIN SELECT FROM $name WHERE";
	unlike(
		query($node, "$explain body = 'YQ=='", 'contrib_restored'),
		qr/Index[ ]Cond/x,
		"$name: the type's own operator is not served");
	like(
		query($node, "$explain body::bytea = 'YQ=='::base64", 'contrib_restored'),
		qr/Index[ ]Cond/x,
		"$name: that of bytea is");
}

# A function's body is read at each call, and a restore has no search_path.
my $function = <<'SQL';
CREATE FUNCTION is_a(body base64) RETURNS bool IMMUTABLE LANGUAGE sql AS $$ SELECT body = 'YQ==' $$ %s;
ALTER TABLE t ADD was_a bool GENERATED ALWAYS AS (is_a(body)) STORED;
SQL
for my $case ([ 'unpinned', '', 'f' ], [ 'pinned', 'SET search_path FROM CURRENT', 't' ])
{
	my ($name, $clause, $expected) = @$case;
	make_database($name, sprintf $function, $clause);
	restore($name);
	is(query($node, 'SELECT was_a FROM t WHERE id = 1', "${name}_restored"),
		$expected, "a literal in a function whose search_path is $name");
}

# Returns the new server, or what pg_upgrade printed.
sub upgrade
{
	my ($name) = @_;
	my $new = PostgreSQL::Test::Cluster->new($name);
	$new->init(extra => [ '--encoding=UTF8', '--no-locale' ]);
	my $bindir = pg_config('--bindir');
	$node->stop;
	my $succeeded = IPC::Run::run(
		[   'pg_upgrade', '-b', $bindir, '-B', $bindir, '-d',
			$node->data_dir, '-D', $new->data_dir, '-s', $node->host, '-p',
			$node->port, '-P', $new->port ],
		'>&',
		\my $output);
	($succeeded ? $new : $node)->start;
	return $succeeded ? $new : $output;
}

query($node, "DROP DATABASE $_", 'template1')
  for split /\n/x,
  query($node,
	q{SELECT datname FROM pg_database WHERE datname ~ '_restored|pinned|objects|contrib'});
like(upgrade('refused'), qr/Restoring[ ]database.*failure/sx, 'a row comparison stops pg_upgrade');

query($node, 'ALTER EXTENSION fastb64 SET SCHEMA pg_catalog', $_) for qw(fragile indexes);
is(query($node, $finder, 'fragile'), '', 'in pg_catalog nothing is listed');
is(restore('fragile') . restore('indexes'), '', 'everything restores');
is_deeply(results($node, 'fragile_restored', scalar @{ $views{fragile} }),
	$before{fragile}, 'with the same values');
is(indexes_used('indexes_restored'), 5, 'and the same plans');

query($node, "DROP DATABASE $_") for qw(fragile_restored indexes indexes_restored);
query($node, $table . create_views($views{fragile}[0]));
my $new = upgrade('upgraded');
is_deeply(results($new, $_, scalar @{ $views{$_} }), $before{$_}, "pg_upgrade keeps the $_ views")
  for qw(fragile safe);
is(query($new, 'SELECT value FROM v0 WHERE id = 1'), '\x61', 'but not NULLIF outside pg_catalog');

done_testing();
