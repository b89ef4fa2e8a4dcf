#!/usr/bin/perl
# What format jsonl writes loads back as the same rows.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt);
use Test::More;

my $node = start_node('main', 'session_preload_libraries = fastb64');
my $file = $node->basedir . '/out';
query($node, <<'SQL');
CREATE TYPE mood AS ENUM ('so "so"');
CREATE TYPE part AS (n numeric, data bytea, more bytea[], doc jsonb);
CREATE TYPE pair AS (a int, b text);
CREATE DOMAIN blob AS bytea;
CREATE DOMAIN list AS int[];
CREATE DOMAIN blobs AS bytea[];
SQL

sub comes_back
{
	my ($name, $query, $options) = @_;
	$options //= '';
	return is(attempt($node, <<"SQL"), "t\nt", $name);
CREATE TEMP TABLE sent AS SELECT row_number() OVER () AS n, * FROM ($query) AS q;
CREATE TEMP TABLE got (LIKE sent);
CREATE TEMP VIEW same AS SELECT count(*) = (SELECT count(*) FROM got) AND bool_and((sent *= got) OR sent::text = got::text)
FROM sent LEFT JOIN got USING (n);
COPY sent TO '$file' (FORMAT jsonl$options);
\\copy got FROM '$file' (FORMAT jsonl$options)
TABLE same;
TRUNCATE got;
\\copy sent TO '$file' (FORMAT jsonl$options)
COPY got FROM '$file' (FORMAT jsonl, ON_ERROR ignore$options);
TABLE same;
SQL
}

my %values = (
	'bytea' => [ '', '\x00', '\xfbff' ],
	'base64' => [ '', '+/8=' ],
	'blob' => ['\x00'],
	'text' => [ '', 'null', '\.', qq{"\\/\t\r\n\x01\x7F\xC3\xA9\xF0\x9F\x98\x80} ],
	'char(3)' => ['a'],
	'"char"' => [ 'a', '' ],
	'name' => ['a b'],
	'boolean' => [qw(t f)],
	'smallint' => [qw(-32768 32767)],
	'bigint' => [qw(-9223372036854775808 9223372036854775807)],
	'oid' => ['4294967295'],
	'real' => [qw(-0 1e-45 3.4028235e38 NaN -Infinity)],
	'float8' => [qw(0.1 5e-324 1.7976931348623157e308 Infinity)],
	'numeric' => [qw(1.500 1e-300 1e300 NaN)],
	'money' => ['-1234.56'],
	'date' => [ '2020-02-29', '0044-03-15 BC', 'infinity' ],
	'timestamp' => [ '2020-01-02 03:04:05.678901', '0044-03-15 12:00 BC', '-infinity' ],
	'timestamptz' => [ '2020-01-02 03:04:05+05:45', '12345-01-01' ],
	'timetz' => ['24:00-03:30'],
	'interval' => ['-1 year 2 days -00:00:00.5'],
	'uuid' => ['a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'],
	'inet' => ['::1/64'],
	'varbit' => [ '', '0010' ],
	'point' => ['(1.5,-2)'],
	'box' => ['(1,2),(3,4)'],
	'tsvector' => ['a:1 b'],
	'int4range' => [ '[1,5)', 'empty' ],
	'jsonpath' => ['$.a[*]'],
	'regclass' => ['pg_class'],
	'mood' => ['so "so"'],
	'json' => [ '{"a":  1, "a": "\u0000"}', '"a"', '1.0' ],
	'jsonb' => [ '{"a": [null, 1.50]}', '"null"', 'false' ],
	'pair' => [ '(1,"a,b")', '(,)' ],
	'part' => [ '(1.0,hi,"{a,NULL}","[1]")', '(,,,)' ],
	'list' => [ '{1,NULL}', '{{1},{2}}', '{}' ],
	'blobs' => [ '{a,NULL}', '{{a},{b}}', '{}' ]);
for my $type (sort keys %values)
{
	my $rows = join ', ', "(NULL::$type)", map { "(\$v\$$_\$v\$::$type)" } @{ $values{$type} };
	comes_back($type, "SELECT v, ARRAY[v, NULL::$type] AS vs FROM (VALUES $rows) AS t (v)");
}

comes_back("BASE64 $_", 'SELECT noise(i, i) FROM generate_series(0, 200) AS i', ", BASE64 $_")
  for qw(base64 base64url mime jose);
comes_back('large values between small ones', <<'SQL');
SELECT noise(size, size), repeat(E'\u00e9"\n', size / 4), to_jsonb(repeat('x', size))
FROM unnest('{1,49150,3,65536,5000000,2,0,1000000}'::int[]) AS size
SQL
comes_back('the most columns', 'SELECT ' . join ', ', map { "int4send($_) AS c$_" } 1 .. 1599);

done_testing();
