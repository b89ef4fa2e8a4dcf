#!/usr/bin/perl
# Hints about generated text, through every way in.  Plain text is never sent to a laxer format.
# Damaged base64 is, and following its hint gives the bytes that were encoded.
use strict;
use warnings;
use Fastb64 qw(start_node query project_file read_bytes write_bytes);
use List::Util qw(pairs uniq);
use MIME::Base64 qw(encode_base64 encode_base64url);
use POSIX qw(strftime);
use Test::More;

my $node = start_node('main', 'session_preload_libraries = fastb64', 'client_min_messages = error');
my $file = $node->basedir . '/in';
srand 1;

sub any_of { my @choices = @_; return $choices[ rand @choices ] }
sub between { my ($least, $most) = @_; return $least + int rand $most - $least + 1 }

sub noise
{
	my ($size) = @_;
	return pack 'C*', map { rand 256 } 1 .. $size;
}
sub hex_of { my ($size) = @_; return unpack 'H*', noise($size) }

sub in_any_case
{
	my ($text) = @_;
	return any_of($text, uc $text, $text =~ s/(.)/any_of($1, uc $1)/egrx);
}

my @english = uniq map { lc } read_bytes(project_file('LICENSE')) =~ /([A-Za-z]{3,})/gx;

sub words
{
	my ($least, $most) = @_;
	return map { any_of(@english) } 1 .. between($least, $most);
}

my %plain = (
	hex =>
	  sub { any_of('', '', '0x') . in_any_case(hex_of(any_of(between(1, 40), between(41, 3000)))) },
	UUID => sub {
		in_any_case(join '-', map { hex_of($_) } 4, 2, 2, 2, 6);
	},
	number => sub {
		any_of('', '-', '+') . between(0, 10**between(1, 14)) . any_of('', '.5', 'e-07', ',000');
	},
	date => sub {
		strftime(any_of('%F', '%D', '%FT%TZ', '%d-%b-%Y', '%c', '%Y%m%d_%H%M'), gmtime rand 2e9);
	},
	word =>
	  sub { my ($word) = words(1, 1); any_of($word, uc $word, ucfirst $word) . any_of('', '', 17) },
	name => sub {
		join '', map { ucfirst } words(2, 5);
	},
	sentence => sub {
		any_of('', 'Basic ', 'Bearer ') . ucfirst(join ' ', words(2, 40)) . any_of('', '.', '!');
	},
	path => sub {
		join('/',
			any_of('', '.', 'https://example.org'),
			(map { any_of($_, ucfirst) } words(1, 12)),
			any_of(between(1, 9999), hex_of(16), 'IMG_2031'))
		  . any_of('', '.png', '/');
	},
	slug => sub { join '-', any_of('base64', 2031, 'a'), words(1, 20) },
	constant => sub { uc join '_', words(2, 20) });

# Each takes bytes, and gives the format that refuses them and their damaged base64.
my %damaged = (
	'no padding' => sub { (base64 => encode_base64(shift, '') =~ tr/=//dr) },
	'the URL alphabet' => sub { (base64 => encode_base64url(shift)) },
	'the standard alphabet' => sub { (jose => encode_base64(shift, '')) },
	'line breaks' => sub { (rfc4648 => encode_base64(shift, "\r\n")) },
	'too much padding' => sub { (base64 => encode_base64(shift, '') . '=') },
	'pieces' => sub {
		(base64 => join '', map { encode_base64($_, '') } unpack 'a7 a*', shift)
	},
	'quotes' => sub { (base64 => '"' . encode_base64(shift, '') . '"') },
	"a URL's escapes" =>
	  sub { (base64 => encode_base64(shift, '') =~ s/(\W)/sprintf '%%%02X', ord $1/egrx) },
	"JSON's escapes" => sub { (base64 => encode_base64(shift, '\n') =~ s{/}{\\/}grx) },
	'a byte-order mark' => sub { (base64 => "\xEF\xBB\xBF" . encode_base64(shift, '')) });

# A way is SQL about the text %1$L and the format %2$L.  Some have a format of their own.
my $load = "TO '$file' (FORMAT %s); COPY t FROM '$file' (FORMAT %s, BASE64 %%2\$L)";
my @ways = (
	fast_decode => 'SELECT fast_decode(%1$L, %2$L)',
	fast_decode_text => 'SELECT fast_decode_text(%1$L, %2$L)',
	fast_populate_recordset =>
	  q{SELECT fast_populate_recordset(NULL::t, json_build_object('body', %1$L), format => %2$L)},
	(   map { ("COPY $_" => 'COPY (SELECT %1$L AS body) ' . sprintf $load, $_, $_) }
		  qw(jsonl csv text)),
	'the type' => 'SELECT %1$L::base64',
	fast_decode_json => q{SELECT fast_decode_json(json_build_object('a', %1$L), 'a')},
	fast_decode_uuid => 'SELECT fast_decode_uuid(%1$L)',
	fast_decode_data_uri => q{SELECT fast_decode_data_uri('data:;base64,' || %1$L)});
my $ways_with_format = 6;

query($node, <<'SQL');
CREATE TABLE t (body bytea);
CREATE TABLE samples (n serial, kind text, format text, s text, bytes bytea);

-- NULL unless the text is refused as base64.
CREATE FUNCTION hint_of(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    hint text;
BEGIN
    EXECUTE statement;
    RETURN NULL;
EXCEPTION WHEN data_exception THEN
    GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
    RETURN CASE WHEN SQLERRM LIKE '%base64% sequence' THEN hint END;
END $$;
SQL

my @samples;
for my $kind (sort keys %plain)
{
	push @samples, map {
		[   $kind, any_of(qw(base64 base64 base64url rfc4648 jose web auto)),
			$plain{$kind}->(), undef ]
	} 1 .. 400;
}
for my $kind (sort keys %damaged)
{
	for my $bytes (map { noise(any_of(16, 16, 17, between(18, 300))) } 1 .. 1000)
	{
		push @samples, [ $kind, $damaged{$kind}->($bytes), '\x' . unpack 'H*', $bytes ];
	}
}

sub csv_line
{
	my @fields = @_;
	return join(',', map { defined ? '"' . s/"/""/grx . '"' : '' } @fields) . "\n";
}
write_bytes($file, map { csv_line(@{$_}) } @samples);
query($node, "COPY samples (kind, format, s, bytes) FROM '$file' (FORMAT csv)");

# The hints are in the column "hint" of "source".  A way that reads "auto" never refuses two of
# the ten kinds: hex and UUIDs.
sub check_plain_text
{
	my ($way, $source) = @_;
	is(query($node, <<"SQL"), 't|', "$way: plain text is called that, and sent nowhere");
SELECT count(DISTINCT kind) >= 8, string_agg(s || ': ' || hint, E'\\n') FILTER (WHERE
    hint ~ 'format|BASE64|auto|[^_]replace|translate|split_part|substr.text, 8'
    OR hint !~ CASE kind WHEN 'hex' THEN 'looks like hex' ELSE 'may not be base64' END
    OR (kind = 'hex' AND '$way' <> 'fast_decode_data_uri' AND hint !~ 'decode[(].*''hex''[)]'))
FROM $source WHERE bytes IS NULL AND hint IS NOT NULL
SQL
	return;
}

# The format that a hint names must give the bytes.
my $named = q{substring(hint FROM '(?:format "|format => ''|BASE64 )(\w+)')};
my $is_misread = "$named IS NOT NULL AND fast_try_decode(s, $named) IS DISTINCT FROM bytes";

check_plain_text('fast_decode_error', 'samples, fast_decode_error(s, format)');
for (split /\n/x, query($node, <<"SQL"))
SELECT kind, 100.0 * count($named) / count(*), count(*) FILTER (WHERE $is_misread)
FROM samples, fast_decode_error(s, format) WHERE bytes IS NOT NULL AND message IS NOT NULL GROUP BY kind
SQL
{
	my ($kind, $percent, $misread) = split /[|]/x;
	delete $damaged{$kind};
	cmp_ok($percent, '>=', 99, "$kind: a format is named");
	is($misread, 0, "$kind: it gives the bytes");
}
is_deeply([ keys %damaged ], [], 'each kind of damage was refused');

for my $way (pairs @ways)
{
	my ($name, $sql) = @{$way};
	query($node, <<"SQL");
DROP TABLE IF EXISTS hints;
CREATE TABLE hints AS SELECT *, hint_of(format(\$\$$sql\$\$, s, format)) AS hint FROM samples WHERE n % 10 = 0 OR bytes IS NULL AND n % 2 = 0;
SQL
	check_plain_text($name, 'hints');
	next if $ways_with_format-- <= 0;
	is(query($node, <<"SQL"), 't|0', "$name: damaged base64 is sent to the same formats");
SELECT count($named) > 700, count(*) FILTER (WHERE $named IS DISTINCT FROM @{[ $named =~ s/hint/other/rx ]})
FROM hints, LATERAL (SELECT hint FROM fast_decode_error(s, format)) AS error (other) WHERE bytes IS NOT NULL
SQL
}

# A step that is SQL must give the bytes too, and is not named for text that it cannot mend.
my %steps = (
	q{replace(text, ' ', '+')} => q{replace(encoded, '+', ' ')},
	q{substr(text, 8)} => q{'base64,' || encoded},
	q{split_part(text, ' ', 2)} => q{'Basic ' || encoded},
	q{split_part(text, ':', 3)} => q{'base64:type15:' || encoded});
for my $step (sort keys %steps)
{
	is(query($node, <<"SQL"), 't|0', $step);
SELECT count(*) > 100, count(*) FILTER (WHERE fast_try_decode($step) IS DISTINCT FROM bytes)
FROM generate_series(16, 600) AS size, noise(size, size) AS bytes, fast_encode(bytes, 'rfc4648') AS encoded,
     unnest(ARRAY[$steps{$step}, $steps{$step} || '!']) AS text, fast_decode_error(text)
WHERE strpos(hint, \$\$$step\$\$) > 0
SQL
}

done_testing();
