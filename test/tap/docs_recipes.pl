#!/usr/bin/perl
# The docs' tables of expressions, and the longer examples, beside what other programs give.
use strict;
use warnings;
use Encode qw(decode encode);
use Fastb64 qw(start_node query attempt version_of project_file read_bytes text_of);
use Test::More;

my $node = start_node('main');

# The two cells of each row of the table with that first heading.
sub rows_of
{
	my ($page, $heading) = @_;
	my ($table) =
	  read_bytes(project_file($page)) =~ /^[|][ ]\Q$heading\E[ ].*?\n.*?\n(.*?)(?:^$|\z)/msx;
	return $table =~ /^[|][ ](.*?)[ ][|][ ]`(.*)`[ ][|]$/gmx;
}

my %new_for = rows_of('docs/accelerate.md', 'Old');
is(scalar keys %new_for, 7, 'the old expressions were found');
for my $old (sort keys %new_for)
{
	is(query($node, <<"SQL"), 200, "$new_for{$old} is $old");
SELECT count(*)
FROM generate_series(1, 200) AS size, noise(size) AS b,
     encode(convert_to(left(repeat('é~?', size), size), 'UTF8'), 'base64') AS s, json_build_object('k', s) AS doc
WHERE (@{[ $old =~ tr/`//dr ]})::text = ($new_for{$old})::text
SQL
}

# passlib wrote the first two, and botocore the third.  IMAP's is from RFC 3501.
my $bytes = '\xfbefff00108310518761';
my %written = (
	passlib => [ '..//ABCDEFGHYQ', $bytes ],
	bcrypt => [ '8899./ABCDEFWO', $bytes ],
	CloudFront => [ '--~~ABCDEFGHYQ__', $bytes ],
	Snowflake => [ '$$%%ABCDEFGHYQ==', $bytes ],
	IMAP => [ 'U,BTFw', '台北' ]);
my %reader_of = rows_of('docs/recipes.md', 'To read');
is(scalar keys %reader_of, scalar keys %written, 'each alphabet has a case');
for my $writer (sort keys %written)
{
	my ($reader) = map { $reader_of{$_} } grep { /$writer/x } keys %reader_of;
	my ($text, $expected) = @{ $written{$writer} };
	is(query($node, "SELECT $reader FROM (VALUES ('$text')) AS t (s)"), $expected, $writer);
}

# MariaDB wrote these.
my $recipes = read_bytes(project_file('docs/recipes.md'));
query($node, $recipes =~ /^(CREATE[ ]FUNCTION[ ]uncompress.*?^[\$]{2};)/msx);
is(query($node, <<'SQL'), '|row 726' . 'x' x 47, 'COMPRESS of nothing, and with a last "."');
SELECT encode(uncompress(''), 'escape'), encode(uncompress('\x36000000789C2BCA2F57303732AB200D00007D1718202E'), 'escape')
SQL

query($node, read_bytes(project_file('examples/mail_header.sql')));

sub header_reads_as
{
	my ($header, $expected) = @_;
	return is(query($node, q{SELECT '[' || decode_mail_header(} . text_of($header) . q{) || ']'}),
		"[$expected]", $header =~ s/\s+/ /grx);
}

my $subject = 'Re: Grüße = 東京_?' x 9;
header_reads_as(encode($_, decode('UTF-8', $subject)), $subject) for qw(MIME-B MIME-Q);
header_reads_as($_, encode('UTF-8', decode('MIME-Header', $_)))
  for '', 'a = b', '=?ISO-8859-1?Q?a?= b', "=?ISO-8859-1?Q?a?=\r\n =?ISO-8859-2?q?_=b1?=",
  '=?US-ASCII*EN?Q?Keith_Moore?=', '=?gb2312?B?1OfJz7rD?=', '=?utf-8?Q??=';
header_reads_as($_, $_)
  for '=?utf-8?B?/w==?=', '=?utf-8?B?a?=', '=?unknown-8bit?Q?=E9?=', '=?iso-8859-1?Q?Köln?=',
  '=?iso-2022-jp?B?GyRCRWw1fhsoQg==?=';

# Each field has one kind of value, and those that are base64 are named so.
my $find = read_bytes(project_file('examples/find_base64.sql'));
query($node, 'CREATE ROLE plain');
is( query($node,
		<<"SQL"), <<'FOUND' =~ s/\n\z//rx, 'an ordinary user finds base64 among ids and words');
SET ROLE plain;
$find
SELECT * FROM pg_temp.find_base64(ARRAY(
    SELECT jsonb_build_object(
        'uuid', id, 'guid', upper(id::text), 'reference', 'Patient/' || id, 'number', 'Patient/' || 10000000 + n,
        'hex', md5(n::text), 'type', 'DiagnosticReport', 'day', '2024-03-05', 'word', 'true', 'empty', '',
        'base64', encode(noise(570, n), 'base64'), 'base64 for URLs', fast_encode(noise(16, n), 'jose'),
        'base64_uri', fast_encode_data_uri(noise(30, n), 'image/png'),
        'base64_dirty', CASE WHEN n > 2 THEN 'aGk=' ELSE 'none!' END)
    FROM generate_series(1, 50) AS n, CAST(md5(n::text) AS uuid) AS id))
SQL
$."base64 for URLs"|50|0
$.base64|50|0
$.base64_dirty|48|2
$.base64_uri|50|0
FOUND

# An array of these would hold over 1 GB.
is(query($node, <<"SQL"), "\$|900|0\nt", 'large records are looked at one by one');
$find
CREATE TEMP TABLE large AS SELECT to_jsonb(fast_encode(noise(900000), 'rfc4648')) AS doc;
SELECT * FROM pg_temp.find_base64('SELECT doc FROM large, generate_series(1, 900)');
SELECT memory_kb('VmHWM') < 300000;
SQL

query($node, $recipes =~ /^(CREATE[ ]FUNCTION[ ]jwt_payload.*?[\$]{2};)/msx);
is(query($node, <<'SQL'), '{"a": 1}|{"ab": 1}|', 'padded tokens, and one that is nested too deep');
SELECT jwt_payload('x eyJhbGc=.eyJhIjoxfQ==.c2ln'), jwt_payload('eyJhbGc.eyJhYiI6MX0=.c2k= x'),
       jwt_payload('eyJhbGc.' || fast_encode_text(repeat('[', 1000000), 'jose') || '.c2ln')
SQL

# An example's first COPY, with another record in place of its own.
sub loading
{
	my ($example, $record, $query) = @_;
	my ($statements) = read_bytes(project_file("examples/$example.sql")) =~ /^(CREATE.*?;\n)[{]/msx;
	return attempt($node, "LOAD 'fastb64'; BEGIN; $statements$record\n\\.\n" . ($query // ''));
}

my $notebook = '{"cells":[{"outputs":[{"data":{"image/png":%s}}]}]}';
my $archive = '{"log":{"entries":[{"response":{"content":{"encoding":"%s","text":"R0lG"}}}]}}';
for my $case (
	[ jupyter => sprintf($notebook, '"image removed"'), 'violates check constraint' ],
	[ jupyter => sprintf($notebook, '"iVBORw0KGg"'), 'invalid base64 end sequence' ],
	[ har => sprintf($archive, 'gzip'), '"gzip"' ],
	[ debezium => '{"op":"c","after":{"id":1,"amount":1250}}', 'amount_is_no_number' ],
	[ debezium => '{"schema":{},"payload":{"op":"c"}}', 'violates not-null constraint' ])
{
	my ($example, $record, $error) = @$case;
	like(loading($example, $record), qr/^ERROR:.*\Q$error\E/mx, "$example refuses $record");
}
is(loading(jupyter => sprintf($notebook, qq(["iVBO\\n",\t"R\\/8="])), 'TABLE plots'),
	'0|\x89504e47ff', 'lines of an image may have escapes');

# PostgREST sets the search_path, and sends a filter's value as a parameter with no type.
is(query($node, <<'SQL'), "0\n1", 'a filter on the type needs our schema on the path');
CREATE SCHEMA api CREATE TABLE pictures (body public.base64);
INSERT INTO api.pictures VALUES ('aGk=');
SET search_path = api;
PREPARE without_ours AS SELECT count(*) FROM pictures WHERE body = $1;
EXECUTE without_ours ('aGk=');
SET search_path = api, public;
PREPARE with_ours AS SELECT count(*) FROM pictures WHERE body = $1;
EXECUTE with_ours ('aGk=');
SQL

my $refusal = version_of($node) < 15 ? qr/requires[ ]a[ ]Boolean/x : qr/column[ ]name[ ]mismatch/x;
like(attempt($node, <<'SQL'), $refusal, 'HEADER match checks the order, from PostgreSQL 15');
LOAD 'fastb64';
CREATE TEMP TABLE files (name text, body bytea);
COPY files FROM STDIN (FORMAT csv, HEADER match, BASE64 base64);
body,name
R0lG,logo
\.
SQL

my ($generated) = $recipes =~ /^(CREATE[ ]TABLE[ ]keys.*?;)/msx;
like(
	attempt($node, $generated =~ s/STORED//rx),
	version_of($node) < 18 ? qr/syntax[ ]error/x : qr/Virtual[ ]generated/x,
	'a generated column needs STORED');
like(
	attempt($node, "$generated INSERT INTO keys VALUES ('YR==')"),
	qr/violates[ ]check/x,
	'a key has one spelling');

my %here_for = rows_of('docs/recipes.md', 'There');
is( query($node, "SELECT $_ FROM (VALUES ('hi'::bytea, 'aGk=', 0)) AS t (b, s, n)" =~ tr/`//dr) =~
	  s/\\x6869/hi/rx,
	'aGk=|hi', $_) for sort values %here_for;

done_testing();
