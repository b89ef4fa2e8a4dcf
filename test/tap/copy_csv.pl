#!/usr/bin/perl
# With the option BASE64, formats csv and text do all that they do with hex.
use strict;
use warnings;
use Fastb64
  qw(start_node query attempt outcome_of version_of read_bytes write_bytes output_of build_router);
use MIME::Base64 qw(encode_base64);
use Test::More;

my $node = start_node('main', 'session_preload_libraries = fastb64');
my $version = version_of($node);
my $file = $node->basedir . '/file';
query($node, <<'SQL');
CREATE DOMAIN short AS bytea CHECK (length(VALUE) < 4);
CREATE DOMAIN required AS short NOT NULL;
CREATE TABLE t (gone int, id int, body bytea DEFAULT 'none', note text, size int GENERATED ALWAYS AS (length(body)) STORED);
ALTER TABLE t DROP gone;
CREATE TABLE checked (a short, b required);
CREATE TABLE parted (id int, body bytea) PARTITION BY LIST (body);
CREATE TABLE part PARTITION OF parted FOR VALUES IN ('hi');
CREATE TABLE triggered (id int, body bytea);
CREATE FUNCTION twice() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.body := NEW.body || NEW.body; RETURN NEW; END';
CREATE TRIGGER twice BEFORE INSERT ON triggered FOR EACH ROW EXECUTE FUNCTION twice();
CREATE TABLE source AS SELECT id, noise(id * id, id) AS body, E'a,"\n\\' AS note FROM generate_series(0, 300) AS id;
INSERT INTO source VALUES (-1, NULL, NULL);
CREATE INDEX ON source (id);
SQL

# In these files, <hi> stands for those bytes, as hex or as base64.
sub spell
{
	my ($text, $is_hex, $options) = @_;
	my $prefix = $options =~ /FORMAT[ ]csv/x ? '\x' : '\\\\x';
	return $text =~ s/<(\w+)>/$is_hex ? $prefix . unpack('H*', $1) : encode_base64($1, '')/gerx;
}

# "$copy" has %s in the place of its source and options.
sub loads
{
	my ($copy, $options, $text, $expected) = @_;
	my ($table) = $copy =~ /COPY[ ](\w+)/x;
	my @outcomes;
	for my $base64 (', BASE64 base64', '')
	{
		write_bytes($file, spell($text, !$base64, $options));
		push @outcomes, outcome_of($node, <<"SQL");
TRUNCATE $table;
@{[ sprintf $copy, "FROM '$file' ($options$base64)" ]};
SET bytea_output = escape;
SELECT '=', string_agg(${table}::text, ' ') FROM $table;
SQL
	}
	return is_deeply(\@outcomes, [ ($expected) x 2 ], sprintf $copy, "FROM ($options)");
}

my $csv = 'FORMAT csv';
my $pair = 'COPY t (id, body) %s';
loads(
	'COPY t %s',
	"$csv, HEADER",
	qq(a,b,c\n1,<hi>,aGk=\n2,"<abc>",\n3,,\n4,"",\n),
	'COPY 4 =|(1,hi,aGk=,2) (2,abc,,3) (3,,,) (4,"",,0)');
loads(
	'COPY t (body, id) %s',
	q{DELIMITER ';'},
	"<hi>;1\n\\N;2\n;3\n",
	'COPY 3 =|(1,hi,,2) (2,,,) (3,"",,0)');
loads('COPY t (id) %s', $csv, "1\n", 'COPY 1 =|(1,none,,4)');
loads($pair, "$csv, FORCE_NULL (body)", qq(1,""\n), 'COPY 1 =|(1,,,)');
loads($pair, "$csv, FORCE_NOT_NULL (body)", "1,\n", 'COPY 1 =|(1,"",,0)');
loads($pair, "$csv, NULL 'NULL'", "1,NULL\n", 'COPY 1 =|(1,,,)');
loads("$pair WHERE body = 'hi'", $csv, "1,<ho>\n2,<hi>\n", 'COPY 1 =|(2,hi,,2)');
loads($pair, $csv, "1,<hi>,more\n", '22P04 =|');
loads($pair, "$csv, FREEZE", "1,<hi>\n", '55000 =|');
loads("BEGIN; TRUNCATE t; $pair", "$csv, FREEZE", "1,<hi>\n", 'COPY 1 =|(1,hi,,2)');
loads('COPY checked %s', $csv, "<a>,<b>\n,<c>\n", 'COPY 2 =|(a,b) (,c)');
loads('COPY checked %s', $csv, "<a>,<long>\n", '23514 =|');
loads('COPY checked %s', $csv, "<a>,\n", '23502 =|');
loads('COPY parted %s', $csv, "1,<hi>\n", 'COPY 1 =|(1,hi)');
loads('COPY triggered %s', $csv, "1,<hi>\n", 'COPY 1 =|(1,hihi)');
loads($pair, "$csv, $_", "1,<hi>\n", '42601 =|') for q{PATHS ('$.a')}, 'REJECTS t', q{SET 'id = 1'};

# The line "\." ends the rows.  In format text, it does so in every version.
loads($pair, 'FORMAT text', "1\t<hi>\n\\.\n" . "more\n" x 50_000, 'COPY 1 =|(1,hi,,2)');
for my $case ([ 'exec yes', 'COPY 1' ], [ 'exit 1', 38000 ])
{
	write_bytes($file, "1\n\\.\n");
	my $copy = "COPY t (id) FROM PROGRAM 'cat $file; $case->[0]' (FORMAT text";
	is( outcome_of($node, "$copy); $copy, BASE64 base64);"),
		"$case->[1] $case->[1]",
		"and then the program may $case->[0]");
}

# These start as zlib and gzip do.
loads('COPY t (note, body) %s', $csv, "x^,<hi>\n", 'COPY 1 =|(,hi,x^,2)');
loads(
	'COPY t (id, note) %s',
	"$csv, DELIMITER E'\\x1F', ENCODING 'WIN1252'",
	"\x1F\x8B\n",
	"COPY 1 =|(,none,\xE2\x80\xB9,4)");

my $dirty = "<a>,<b>\n\\x!,<b>\n<long>,<b>\n<a>,\n<c>,<d>\n";
loads($pair, "$csv, DEFAULT 'D'", "1,D\n", 'COPY 1 =|(1,none,,4)') if $version >= 16;
loads('COPY checked %s', "$csv, ON_ERROR ignore", $dirty, 'COPY 2 =|(a,b) (c,d)') if $version >= 17;
if ($version >= 18)
{
	loads(
		'COPY checked %s',
		"$csv, ON_ERROR ignore, REJECT_LIMIT 3",
		$dirty, 'COPY 2 =|(a,b) (c,d)');
	loads('COPY checked %s', "$csv, ON_ERROR ignore, REJECT_LIMIT 2", $dirty, '22P02 =|');
}
if ($version >= 19)
{
	loads('COPY checked %s', "$csv, ON_ERROR set_null", "\\x!,<b>\n", 'COPY 1 =|(,b)');
	loads('COPY checked %s', "$csv, ON_ERROR set_null", "<a>,\\x!\n", '23502 =|');
}

like(
	attempt(
		$node, "COPY t (body) FROM STDIN ($csv, BASE64 base64);\naGk=\n-_8\n\\.",
		'postgres', qw(-v VERBOSITY=verbose)),
	qr/22023.*"-".*BASE64[ ]base64url.*line[ ]2,[ ]column[ ]body/sx,
	'bad base64 has its place, and a hint');
is(outcome_of($node, "COPY t (body) FROM STDIN ($csv, BASE64 base64);\n\\x6869\n\\."),
	'22023', 'hex is refused');

# What it says of a file, and the rows after it has been given the options that end its hints.
sub advises
{
	my ($text, $options, $pattern, $rows) = @_;
	write_bytes($file, $text);
	my $load = sub {
		attempt($node, <<"SQL");
CREATE TEMP TABLE own (id int UNIQUE, body bytea);
COPY own FROM '$file' ($options, BASE64 base64);
SET bytea_output = escape;
SELECT string_agg(own::text, ' ') FROM own;
SQL
	};
	my $name = "($options) " . ($text =~ s/\n/ /grx);
	like(my $said = $load->(), $pattern, "$name: what it says");
	return if !defined $rows;
	for (1, 2)
	{
		$options .= ", $1" if $said =~ /^HINT:.*option:[ ](.*)/mx;
		$said = $load->();
	}
	return is($said, $rows, "$name: the hint's option loads it");
}

my $word = qr/\AWARNING:\N*word\N*"body"\nDETAIL:\N*line[ ]2[.]\nHINT:\N*\n[(]/x;
my $hex = '0123456789abcdef';
my $silence = qr/\A[(]\N*\z/x;
my $no_hint = qr/\AERROR:(?!.*HINT:\s+The[ ]line)/sx;
advises("1,aGk=\n2,NULL\n3,NULL\n", $csv, $word, '(1,hi) (2,) (3,)');
advises(qq(1,aGk=\n2,"null"\n), $csv, $word, '(1,hi) (2,)');
advises("1\taGk=\n2\tNone\n", 'FORMAT text', $word, '(1,hi) (2,)');
advises("1\t$hex\n2\t\\N\n3\t\n", 'FORMAT text', qr/\AWARNING:\N*"body"\N*hex.*rfc4648/sx);
advises($_, $csv, $silence)
  for "1,$hex\n2,aGk=\n", "1,aGk=\n2,$hex\n", "1,abcd\n", '1,' . 'A' x 32, "1,NULLNULL\n";

advises("1;aGk=\n", $csv, qr/DELIMITER[ ]';'\n/x, '(1,hi)');
advises(qq("1"\t"aGk="\n), $csv, qr/DELIMITER[ ]E'\\t'\n/x, '(1,hi)');
advises("1|aGk=\n", 'FORMAT text', qr/DELIMITER[ ]'[|]'\n/x, '(1,hi)');
advises("1;2|aGk=\n", $csv, qr/DELIMITER[ ]<character>\n/x);
advises("1,aGk=\n\n2,aGk=\n", $csv, qr/HINT:\N*empty\N*\n\N*line[ ]2/x);
advises("1\taGk=\r\n\r\n", 'FORMAT text', qr/HINT:\N*empty\N*\n\N*line[ ]2/x);
advises($_, $csv, $no_hint)
  for "1\n", "1;2,aGk=\n", "1,aGk=\n1,aGk=\n", "1,aGk=\n\r\n", "1,aGk=\n\xFF\n";
like(attempt($node, "COPY t (id) FROM STDIN ($csv, BASE64 base64);\n1;2\n\\."),
	$no_hint, 'one column needs no delimiter');

# The server's own file, with the built-in's base64 in the query.
sub writes
{
	my ($what, $options, $reference) = @_;
	my ($ours, $theirs) =
	  map { attempt($node, "BEGIN;\nCOPY $_;") } "$what TO STDOUT ($options, BASE64 base64)",
	  "($reference) TO STDOUT ($options)";
	return ok($ours eq $theirs && $ours !~ /ERROR/x, "COPY $what TO ($options)")
	  || diag substr $ours, 0, 200;
}

my $body = q{encode(body, 'base64') AS body};
writes('source', $_, "SELECT id, $body, note FROM source")
  for 'FORMAT text', "$csv, HEADER", "$csv, FORCE_QUOTE (body), NULL 'none'", "$csv, FORCE_QUOTE *",
  "$csv, DELIMITER '+', QUOTE '/'", "$csv, ENCODING latin1";
writes('source (body, id)', "$csv, HEADER", "SELECT $body, id FROM source");
writes(
	'(SELECT body, id AS body, body FROM source ORDER BY id % 7, id DESC)',
	"$csv, HEADER",
	"SELECT $body, id AS body, $body FROM source ORDER BY id % 7, id DESC");
writes('(DELETE FROM source WHERE id < 9 RETURNING body)',
	$csv, "DELETE FROM source WHERE id < 9 RETURNING $body");
writes('(SELECT body::required, body::base64 FROM source WHERE id = 1)',
	$csv, "SELECT $body, $body FROM source WHERE id = 1");
writes('(SELECT FROM source)', $csv, 'SELECT FROM source');
writes('(SELECT body FROM source WHERE false)', "$csv, HEADER", 'SELECT 1 AS body WHERE false');

for my $format (qw(base64 base64url rfc4648 mime))
{
	is(query($node, <<"SQL"), "0\n0", "$format, out and in again");
CREATE TEMP TABLE back (id int, body base64, note text);
COPY source TO PROGRAM 'cat >$file' ($csv, BASE64 $format);
COPY back FROM '$file' ($csv, BASE64 $format);
SELECT count(*) FROM (TABLE source EXCEPT SELECT id, body::bytea, note FROM back) AS lost;
TRUNCATE back;
COPY source TO '$file' (BASE64 $format);
COPY back FROM PROGRAM 'cat $file' (BASE64 $format);
SELECT count(*) FROM (TABLE source EXCEPT SELECT id, body::bytea, note FROM back) AS lost;
SQL
}

is( attempt($node,
		<<"SQL") . "\n" . read_bytes($file), "-w\n-w\n\\\\xfb\n+w==\n", 'one COPY inside another, and one after');
CREATE FUNCTION inner_copy() RETURNS bytea LANGUAGE plpgsql AS \$\$
    BEGIN COPY (SELECT '\\xfb'::bytea) TO '$file' (BASE64 rfc4648); RETURN '\\xfb'; END \$\$;
COPY (SELECT inner_copy() FROM generate_series(1, 2)) TO STDOUT (BASE64 jose);
COPY (SELECT '\\xfb'::bytea) TO STDOUT;
SQL

query($node, <<'SQL');
CREATE TYPE pair AS (n int, body short);
CREATE TYPE span AS RANGE (subtype = bytea);
CREATE TYPE holder AS (spans span[]);
CREATE DOMAIN bodies AS bytea[];
SQL
write_bytes($file, "\n");
for my $type (qw(bytea[] base64[] bodies pair span holder), $version >= 14 ? 'span_multirange' : ())
{
	is(outcome_of($node, <<"SQL"), '0A000 0A000 COPY 1', "$type is refused, if it is copied");
CREATE TEMP TABLE deep (id int, inside $type);
COPY deep (inside) FROM '$file' ($csv, BASE64 base64);
COPY deep TO '$file' ($csv, BASE64 base64);
COPY deep (id) FROM '$file' ($csv, BASE64 base64);
SQL
}

for my $case (
	[ q{(SELECT ROW('a'::bytea)) TO STDOUT (BASE64 base64)}, '0A000' ],
	[ 't TO STDOUT (BASE64 auto)', '22023' ],
	[ 't TO STDOUT (BASE64 unknown)', '22023' ],
	[ 't TO STDOUT (BASE64 jose, COMPRESSION gzip)', '42601' ],
	[ "t FROM '$file' (BASE64 jose, COMPRESSION gzip, COMPRESSION gzip)", '42601' ],
	[ "t FROM '$file' (COMPRESSION gzip)", '42601' ],
	[ 't TO STDOUT (BASE64)', '42601' ],
	[ 't TO STDOUT (BASE64 jose, BASE64 jose)', '42601' ],
	[ 't TO STDOUT (BASE64 jose, FORMAT binary)', '42601' ],
	[ q{t TO STDOUT (BASE64 jose, PATHS ('$'))}, '42601' ])
{
	is(outcome_of($node, "COPY $case->[0];"), $case->[1], "COPY $case->[0] is refused");
}

for my $quoted (qw(body absent))
{
	my ($ours, $theirs) =
	  map { attempt($node, "COPY t (id) TO STDOUT ($csv, FORCE_QUOTE ($quoted)$_)") }
	  ', BASE64 jose', '';
	like($theirs, qr/ERROR:.*column[ ]"$quoted"/x, "the server refuses FORCE_QUOTE ($quoted)");
	is($ours, $theirs, 'and so do we, in its words');
}

# Another extension routes the rows of these tables, so CopyFrom() does not load them.
my $router = build_router();
for my $table (qw(local remote))
{
	query($node,
		"CREATE TABLE $table (id int, body bytea); CREATE TABLE ${table}_shard () INHERITS ($table)"
	);
	my $ended = output_of("1\taGk=\n\\.\n" . 'more' x 50_000, 'gzip');
	for my $case (
		[ 'a word', "1\taGk=\n2\tnull\n", qr/\AWARNING:.*line[ ]2.*NULL[ ]'null'\n2\z/sx ],
		[ 'hex', "1\t$hex\n", qr/\AWARNING:\N*hex.*\n1\z/sx ],
		[ 'a semicolon', "1;aGk=\n", qr/DELIMITER[ ]';'.*\n0\z/sx ],
		[ 'gzip', $ended, qr/\A1\z/x ],
		[ 'gzip that is cut short', substr($ended, 0, -1), qr/cut[ ]short.*\n0\z/sx ])
	{
		write_bytes($file, $case->[1]);
		like(attempt($node, <<"SQL"), $case->[2], "$table: $case->[0]");
LOAD '$router';
TRUNCATE $table;
COPY $table FROM '$file' (BASE64 base64);
SELECT count(*) FROM ${table}_shard;
SQL
	}
}

done_testing();
