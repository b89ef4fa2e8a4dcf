#!/usr/bin/perl
# Text in databases of several encodings.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt);
use Test::More;

my $node = start_node('main');
my $cafe = "caf\xC3\xA9";
my $nbsp = "\xC2\xA0";

# The client always speaks UTF-8.
sub in_database
{
	my ($encoding, $sql) = @_;
	return attempt($node, "SET client_encoding = 'UTF8'; $sql", $encoding);
}

for my $encoding (qw(UTF8 LATIN1 SQL_ASCII EUC_JP KOI8R))
{
	query($node, qq{CREATE DATABASE "$encoding" TEMPLATE template0 ENCODING '$encoding'});
	query($node, 'CREATE EXTENSION fastb64', $encoding);
}

for my $encoding (qw(UTF8 LATIN1 SQL_ASCII EUC_JP))
{
	is( in_database($encoding,
			<<"SQL"), "Y2Fmw6k=|$cafe|\\x636166c3a9|\\x61", "$encoding: strings are UTF-8");
SELECT fast_encode_text('$cafe'), fast_decode_text('Y2Fmw6k='), fast_decode_data_uri('data:,$cafe'),
       fast_decode_json('{"caf\\u00e9": "YQ=="}'::json, '$cafe')
SQL
	is(in_database($encoding, <<"SQL"), 't', "$encoding: long ones too");
SELECT fast_encode_text(s) = encode(convert_to(s, 'UTF8'), 'base64') AND fast_decode_text(fast_encode_text(s)) = s
FROM repeat('$cafe', 900001) AS s
SQL
	like(
		in_database($encoding, q{SELECT fast_decode_text('6Q==')}),
		qr/not[ ]valid[ ]UTF-8/x,
		"$encoding: bad UTF-8 is refused");
}

for my $encoding (qw(UTF8 LATIN1 SQL_ASCII KOI8R))
{
	is( in_database(
			$encoding,
			qq{SELECT fast_decode('YW${nbsp}Jj', 'auto'), fast_decode_json('"YW\\u00a0Jj"'::json, VARIADIC '{}')}
		),
		'\x616263|\x616263',
		"$encoding: auto skips a no-break space");
}
for my $encoding (qw(UTF8 LATIN1 KOI8R))
{
	like(
		in_database($encoding, "SELECT fast_decode('YW${nbsp}Jj')"),
		qr/character[ ]3[ ][(]U[+]00A0[)]/x,
		"$encoding: an error names it");
}

like(
	in_database('EUC_JP', "SELECT fast_decode_data_uri('data:$cafe;base64,Y\xC3\xA9')"),
	qr/symbol[ ]"\xC3\xA9".*character[ ]19[ ]/sx,
	'EUC_JP: symbols and positions are whole characters');
like(
	in_database('LATIN1', q{SELECT fast_decode_text('4oKs')}),
	qr/has[ ]no[ ]equivalent/x,
	'LATIN1: a character that it lacks is an error');
like(
	in_database('SQL_ASCII', q{SELECT fast_encode_text(E'caf\xE9')}),
	qr/not[ ]valid[ ]UTF-8/x,
	'SQL_ASCII: other bytes are not guessed at');
is(in_database('LATIN1', <<'SQL'), '|\x61', 'LATIN1: nor does one in a JSON string stop a load');
SELECT fast_try_decode_json('["\u4e2d"]'::json, '0'), fast_decode_json('["\ufeffYQ=="]'::json, '0')
SQL

done_testing();
