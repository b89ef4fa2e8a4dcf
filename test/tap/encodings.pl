#!/usr/bin/perl
# Text in databases of several encodings.
use strict;
use warnings;
use Encode qw(encode);
use Fastb64 qw(start_node query attempt text_of);
use MIME::Base64 qw(encode_base64);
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

for my $encoding (qw(UTF8 LATIN1 SQL_ASCII EUC_JP))
{
	is( in_database($encoding,
			<<"SQL"), "YwBhAGYA6QA=|Y2Fm6Q==|$cafe|$cafe|$cafe|", "$encoding: other encodings");
SELECT fast_encode_text('$cafe', 'base64', 'UTF16LE'), fast_encode_text('$cafe', 'base64', 'WIN1252'),
       fast_decode_text('AGMAYQBmAOk=', 'base64', 'UTF16BE'), fast_decode_text('Y2Fm6Q==', 'base64', 'WIN1252'),
       fast_try_decode_text('Y2Fm6Q==', encoding => 'LATIN1'), fast_try_decode_text('Y2Fm6Q==')
SQL
}
is(in_database('LATIN1', <<'SQL'), '||a', 'LATIN1: a character that it lacks can give NULL');
SELECT fast_try_decode_text('4oKs'), fast_try_decode_text('rCA=', encoding => 'UTF16LE'), fast_try_decode_text('YQ==')
SQL
is(in_database('SQL_ASCII', <<'SQL'), '6Q==|t', 'SQL_ASCII: by that name, bytes stay as they are');
SELECT fast_encode_text(E'\xE9', 'base64', 'SQL_ASCII'), fast_decode_text('6Q==', 'base64', 'SQL_ASCII') = E'\xE9'
SQL

# Against Perl's Encode.  In one of the two strings, a slice ends inside a pair.
my $every_character = join '', map { chr } grep { ($_ & 0xFFFE) != 0xFFFE } 1 .. 0xD7FF,
  0xE000 .. 0xFDCF, 0xFDF0 .. 0x10FFFD;
for my $name (qw(UTF-16LE UTF-16BE))
{
	for my $string ($every_character, "a$every_character")
	{
		my $ours = text_of(encode('UTF-8', $string));
		my $theirs = encode_base64(encode($name, $string), '');
		is(query($node, <<"SQL"), 't|t', "every character in $name");
SELECT fast_encode_text(s, 'rfc4648', '$name') = e, fast_decode_text(e, 'rfc4648', '$name') = s FROM (SELECT $ours, text '$theirs') AS t (s, e)
SQL
	}
}

done_testing();
