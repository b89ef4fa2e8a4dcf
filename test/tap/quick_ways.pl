#!/usr/bin/perl
# The quick ways of reading and writing give the very Datum, text or error of the server's
# own json_to_record() and to_json().  The values are plain ones, and damaged copies of them.
use strict;
use warnings;
use Fastb64 qw(start_node query write_bytes has_extension);
use Test::More;

my $node = start_node('main', 'session_preload_libraries = fastb64', 'client_min_messages = error');
my $file = $node->basedir . '/in';
srand 1;

sub any_of { my @choices = @_; return $choices[ rand @choices ] }

sub digits
{
	my ($most) = @_;
	return join '', map { int rand 10 } 0 .. rand $most;
}

sub two_digits
{
	my ($most) = @_;
	return sprintf '%02d', any_of(0, $most - 1, $most, map { rand $most } 1 .. 9);
}

sub damaged
{
	my ($text) = @_;
	substr $text, rand length $text, rand 2, any_of('', split //x, '09afgAFG-+:. TZ/@`')
	  if rand() < 0.3;
	return $text;
}

sub number
{
	my $whole = any_of(0, 9 x rand 12, map { digits($_) } 3, 10, 70) =~ s/\A0+(?=\d)|\A\z/1/rx;
	return
		any_of('', '-')
	  . $whole
	  . any_of('', '.995', map { '.' . digits($_) } 2, 2, 20)
	  . any_of(('') x 6, 'e' . any_of(-400, -320, -45, -40, -3, 0, 38, 308, 200_000));
}

# Halfway between two reals or two doubles, or as near as that many digits come.
sub midpoint
{
	my $odd = 2**24 + 1 + 2 * int rand 2**23;
	return any_of(
		sprintf('%.*g', any_of(8, 9, 16 .. 20, 40), $odd * 2**int(rand(280) - 175)),
		sprintf('%.*g', any_of(9, 17), $odd * 2**int(rand(20) - 10)),
		((1 << 53) + 1 + 2 * int rand 2**30) * (1 << rand 10) + any_of(-1, 0, 1),
		((1 << 52) + int rand 2**30) . any_of(qw(.5 .499 .501)));
}

sub float { return any_of(number(), midpoint(), sprintf '%.17g', (rand() - 0.5) / 10**rand 6) }

sub date
{
	my $year = any_of(qw(0000 0001 0099 1582 1900 1969 2000 2024 2025 9999));
	return join '-', $year, any_of('02', two_digits(13)), any_of(28 .. 32, two_digits(28));
}

sub timestamp
{
	return
		date()
	  . any_of('T', ' ')
	  . join(':', map { two_digits($_) } 24, 60, 60)
	  . any_of('', '.9999995', map { '.' . digits($_) } 3, 7)
	  . any_of('', 'Z', 'Z', map { $_ . two_digits(16) . ':' . two_digits(60) } qw(+ -));
}

sub uuid
{
	return join '-', map {
		join '',
		  map { any_of(0 .. 9, 'a' .. 'f', 'A' .. 'F') }
		  1 .. $_
	} 8, 4, 4, 4, 12;
}

sub word
{
	return join '', map { any_of('a', 'b', ' ', "\xC3\xA9", '\n', '\"', '\u00e9') } 1 .. rand 7;
}

sub string_of
{
	my ($maker) = @_;
	return sub { '"' . damaged($maker->()) . '"' };
}

sub array_of
{
	my ($maker) = @_;
	return sub {
		'['
		  . join(any_of(',', ' , '), map { rand() < 0.05 ? 'null' : $maker->() } 1 .. rand 4) . ']';
	};
}

my $text = sub { '"' . word() . '"' };
my $any_number = sub { any_of(number(), float(), string_of(\&number)->(), '"NaN"') };
my %makers = (
	(map { $_ => $any_number } qw{real float8 numeric numeric(5)}, 'numeric(12,2)', 'numeric(3,3)'),
	(map { $_ => string_of(\&timestamp) } qw{timestamptz timestamptz(3) timestamp timestamp(0)}),
	date => string_of(sub { any_of(date(), date(), timestamp(), 'infinity') }),
	uuid => string_of(\&uuid),
	'varchar(3)' => $text,
	boolean => sub { any_of(qw(true false "t" 1 2)) },
	jsonb => sub { sprintf '{"b": %s, "a": [%s]}', any_of($text->(), '"\ud83d\ude00"'), number() },
	(map { $_ => array_of(\&float) } qw{real[] float8[]}),
	'numeric[]' => array_of(\&number),
	'jsonb[]' =>
	  array_of(sub { any_of($text->(), number(), '{"a": [1, "]"], "b": null}', 'true') }),
	'smallint[]' => array_of(sub { any_of(-32_769, -32_768, 0, 32_767, 32_768, 1 .. 9) }),
	'varchar(3)[]' => array_of($text),
	'uuid[]' => array_of(string_of(\&uuid)),
	'timestamptz[]' => array_of(string_of(\&timestamp)));

query($node, <<'SQL');
CREATE TABLE rejects (line bigint, record bytea, reason text);
CREATE FUNCTION theirs(doc json, by_jsonb bool, INOUT v anyelement, OUT message text) LANGUAGE plpgsql AS $$
BEGIN
    v := CASE WHEN by_jsonb THEN jsonb_populate_record(NULL::t, doc::jsonb) ELSE json_populate_record(NULL::t, doc) END;
EXCEPTION WHEN data_exception THEN
    message := SQLERRM;
END $$;
SQL

sub compare
{
	my ($type, $maker, $settings) = @_;
	my ($style, $zone, $digits) = @$settings;
	my $by_jsonb = $type =~ /vec/x ? 'true' : 'false';
	my $count = 600;
	write_bytes($file, map { qq({"id": $_, "v": @{[ $maker->() ]}}\n) } 1 .. $count);
	my ($compared, $loaded, $failures) = split /[|]/x, query($node, <<"SQL"), 3;
BEGIN;
SET datestyle = '$style'; SET timezone = '$zone'; SET extra_float_digits = $digits;
CREATE TABLE t (id int, v $type);
CREATE TABLE docs (id serial, doc json);
COPY docs (doc) FROM '$file' (FORMAT csv, QUOTE E'\\x01', DELIMITER E'\\x02');
COPY t FROM '$file' (FORMAT jsonl, REJECTS rejects);
SELECT count(*), count(t.id), string_agg(doc::text, ' ') FILTER (WHERE
    NOT coalesce(starts_with(reason, 'column v: ' || message), t *= their.v AND fast_to_json(t)::text = to_json(t)::text, false))
FROM docs LEFT JOIN t USING (id) LEFT JOIN rejects ON line = id, theirs(doc, $by_jsonb, NULL::t) AS their;
SQL
	ok( $compared == $count && $loaded > $count / 20 && $loaded < $count && $failures eq '',
		"$type, with @$settings: $loaded of $compared are loaded, and all are as the server has them"
	) or diag $failures;
	return;
}

my @settings = (
	[ 'ISO, MDY', 'UTC', 1 ],
	[ 'German, DMY', 'America/St_Johns', 0 ],
	[ 'SQL, YMD', 'Pacific/Chatham', -3 ]);
for my $type (sort keys %makers)
{
	compare($type, $makers{$type}, $_) for @settings;
}

SKIP:
{
	skip 'pgvector is not installed', 1 if !has_extension('vector');
	my $number = sub { any_of(float(), (rand) x 9, qw(-0.0 1e-9 6e-8 65504 65519.9 65520 "1")) };
	query($node, 'CREATE SCHEMA apart; CREATE EXTENSION vector SCHEMA apart');
	for my $type (map { ("apart.$_", "apart.$_(2)") } qw(vector halfvec))
	{
		next if query($node, "SELECT to_regtype('$type') IS NULL") eq 't';
		compare($type, array_of($number), $settings[0]);
	}
}

done_testing();
