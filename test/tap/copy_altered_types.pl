#!/usr/bin/perl
# Another connection alters a composite type between two rows of a load.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt write_bytes);
use Test::More;

my $node = start_node('main', 'session_preload_libraries = fastb64');
my $file = $node->basedir . '/in';

# The trigger runs the change, and then takes a lock, which makes its session notice.
query($node, <<"SQL");
CREATE EXTENSION dblink;
CREATE TABLE seen (id int, value text);
CREATE FUNCTION keep() RETURNS trigger LANGUAGE plpgsql AS \$\$
BEGIN
    EXECUTE 'INSERT INTO seen VALUES (\$1, \$2::text)' USING NEW.id, NEW.v;
    IF NEW.id = 1 THEN
        PERFORM dblink_exec(\$c\$@{[ $node->connstr('postgres') ]}\$c\$, current_setting('test.change'));
        LOCK pg_am IN ACCESS SHARE MODE;
    END IF;
    RETURN NEW;
END \$\$;
SQL

my %shapes = (
	'c' => [ '%s', '%s' ],
	'c[]' => [ '[%s]', '{%s}' ],
	'around' => [ '{"c": %s}', '(%s)' ],
	'checked' => [ '%s', '%s' ]);
my %changes = (
	'ALTER ATTRIBUTE n TYPE text' => '(two)',
	'ALTER ATTRIBUTE n TYPE bytea' => '(\\x6869)',
	'DROP ATTRIBUTE n, ADD ATTRIBUTE m int' => '(3)',
	'ADD ATTRIBUTE m int' => '(2,3)');
my %second = (text => '"two"', bytea => '"aGk="');

for my $type (sort keys %shapes)
{
	for my $change (sort keys %changes)
	{
		my $json = $shapes{$type}[0];
		my $n = $second{ $change =~ s/.*[ ]//rx } // 2;
		write_bytes($file, sprintf qq({"id": 1, "v": $json}\n{"id": 2, "v": $json}\n),
			'{"n": 1}', qq({"n": $n, "m": 3}));
		query($node, <<"SQL");
TRUNCATE seen;
SET client_min_messages = warning;
DROP TYPE IF EXISTS c, around CASCADE;
DROP VIEW IF EXISTS v;
CREATE TYPE c AS (n int);
CREATE TYPE around AS (c c);
CREATE DOMAIN checked AS c;
CREATE FUNCTION nothing() RETURNS $type LANGUAGE sql AS 'SELECT NULL::$type';
CREATE VIEW v AS SELECT 0 AS id, nothing() AS v;
CREATE TRIGGER keep INSTEAD OF INSERT ON v FOR EACH ROW EXECUTE FUNCTION keep();
SQL
		my $got = attempt($node, <<"SQL");
SET test.change = 'ALTER TYPE c $change';
COPY v FROM '$file' (FORMAT jsonl);
SELECT value FROM seen WHERE id = 2;
SQL
		is( $got =~ tr/"\\//dr,
			sprintf($shapes{$type}[1], $changes{$change}) =~ tr/\\//dr,
			"$type: $change");
	}
}

# Rows that were made before the change could not follow it.
write_bytes($file, '{"r": [{"id": 1, "v": {"n": 1}}, {"id": 2, "v": {"n": 2}}]}');
like(
	attempt($node,
		<<"SQL"), qr/lock[ ]timeout/x, "the change waits while a record's rows are held");
SET test.change = 'SET lock_timeout = 1; ALTER TYPE c ALTER ATTRIBUTE n TYPE text';
COPY v FROM '$file' (FORMAT jsonl, PATHS ('\$.r[*].id', '\$.r[*].v'), ON_ERROR ignore);
SQL

# Nor could those that an expression makes.
write_bytes($file, '{"id": 1} {"id": 2}');
query($node, 'ALTER VIEW v ALTER v SET DEFAULT nothing()');
for my $option ("SET 'v = nothing()'", "MISSING 'default'")
{
	like(attempt($node, <<"SQL"), qr/lock[ ]timeout/x, "the change waits for $option");
SET test.change = 'SET lock_timeout = 1; ALTER TYPE c ALTER ATTRIBUTE n TYPE text';
COPY v FROM '$file' (FORMAT jsonl, $option);
SQL
}

done_testing();
