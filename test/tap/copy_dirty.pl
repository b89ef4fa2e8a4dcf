#!/usr/bin/perl
# REPLACE_INVALID replaces what Python's decoders do, and works in any encoding.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt write_bytes output_of python_with);
use Test::More;

my $node = start_node('main', 'session_preload_libraries = fastb64');
my $file = $node->basedir . '/in';

# Writes the file.  Prints the number of replacements, and the hex of each record's string.
my $python = <<'PYTHON';
import json, random, re, sys
random.seed(1)
pieces = [b"a", b"plain text of some length", rb"\u0000", rb"\\", b"u0000", rb"\"", rb"\n", rb"\u00e9",
          rb"\ud83d", rb"\ude00", rb"\uDBFF", "é".encode(), "€".encode(), "😀".encode(), "😀".encode() * 70]
pieces += [bytes([b]) for b in b"\x80\x8f\x90\x9f\xa0\xbf\xc0\xc2\xe0\xe2\xed\xf0\xf1\xf4\xf5\xff"]
strings = [b'"%s"' % b"".join(random.choices(pieces, k=random.randrange(12))) for _ in range(5000)]
with open(sys.argv[1], "wb") as file:
    for string in strings:
        file.write(b'{@: 0, "t": @, "j": {@: [@]}, "a": [@], "c": {"f": @}, "s": @}\n'.replace(b"@", string))
texts = [re.sub("[\0\ud800-\udfff]", "\ufffd", json.loads(s.decode("utf-8", "replace"))) for s in strings]
print(6 * "".join(texts).count("\ufffd"))
for text in texts:
    print("x" + text.encode().hex())
PYTHON
my ($count, @strings) = split /\n/x, output_of('', python_with('json'), '-c', $python, $file);
my ($notice, @loaded) = split /\n/x, attempt($node, <<"SQL");
CREATE TYPE c AS (f text);
CREATE TABLE t (n serial, t text, j jsonb, a varchar[], c c, s bytea);
COPY t (t, j, a, c, s) FROM '$file' (FORMAT jsonl, REPLACE_INVALID, SET 's = convert_to(s, ''UTF8'')');
SELECT 'x' || encode(s, 'hex') FROM t
WHERE (s, j, a[1], (c).f) = (convert_to(t, 'UTF8'), jsonb_build_object(t, ARRAY[t]), t, t) ORDER BY n;
SQL
is($notice, "NOTICE:  $count invalid characters were replaced", 'the count is right');
is_deeply(\@loaded, \@strings, 'text, jsonb, arrays, composites and SET get what Python gets');
is(scalar @loaded, 5000, 'in every record');

# The database's encoding, the file's, a string in the file, and what it must give in UTF-8.
my $sign = "\xEF\xBF\xBD";
for my $case (
	[ 'UTF8', 'WIN1252', "\x80\x81\\u0000", "\xE2\x82\xAC$sign$sign" ],
	[ 'UTF8', 'SJIS', "\x95\\\\u0000\x95", "\xE8\xA1\xA8$sign$sign" ],
	[ 'UTF8', 'GB18030', "\x81\x30\x81", "${sign}0$sign" ],
	(map { [ 'UTF8', $_, "\xBA1\xBA \xBA", "${sign}1$sign $sign" ] } qw(GBK BIG5 UHC)),
	[ 'UTF8', 'EUC_JP', "\xA9\xA1\xC9\xBD\x8F", "$sign\xE8\xA1\xA8$sign" ],
	[ 'LATIN1', 'UTF8', "\xC3\xA9\xE2\x82\\ud83d", "\xC3\xA9??" ],
	[ 'LATIN1', 'LATIN1', "\xE9\\u0000", "\xC3\xA9?" ],
	[ 'EUC_JP', 'SJIS', "\x95\\\xFF", "\xE8\xA1\xA8?" ],
	[ 'SQL_ASCII', 'UTF8', "\xC3\xA9\xFF\\u0000", "\xC3\xA9$sign$sign" ])
{
	my ($database, $encoding, $string, $expected) = @$case;
	attempt($node, qq{CREATE DATABASE "$database" ENCODING '$database' TEMPLATE template0});
	write_bytes($file, qq({"$string": "$string", "t": "$string", "j": ["$string"]}\n));
	my $copy = "COPY t FROM '$file' (FORMAT jsonl, ENCODING '$encoding'";
	like(
		attempt($node, <<"SQL", $database),
SET client_encoding = UTF8;
CREATE TEMP TABLE t (t text, j jsonb);
$copy);
$copy, REPLACE_INVALID);
SELECT t, j ->> 0 FROM t;
SQL
		qr/\AERROR:.*^HINT:\N*:[ ]REPLACE_INVALID$ .*^NOTICE:\N*\n\Q$expected|$expected\E\z/msx,
		"$encoding in $database has the hint, and then loads");
}

write_bytes($file, qq({"t": "\xE2\x82\xAC"}\n));
like(
	attempt($node,
		<<"SQL", 'LATIN1'), qr/no[ ]equivalent/x, 'a character that the database lacks is not replaced');
CREATE TEMP TABLE t (t text);
COPY t FROM '$file' (FORMAT jsonl, REPLACE_INVALID);
SQL

write_bytes($file, qq({"t": "\\u0000", "n": "x\xFF"}\n{"t": "\\u0000"}\n));
like(
	attempt($node,
		<<"SQL"), qr/\ANOTICE:\s+1[ ]invalid.*^[{]\N*u0000\N*x\\377"[}]\z/msx, 'a bad record is kept as it came, and not counted');
CREATE TEMP TABLE t (t text, n int);
CREATE TEMP TABLE rejects (line bigint, record bytea, reason text);
COPY t FROM '$file' (FORMAT jsonl, REPLACE_INVALID, REJECTS rejects);
SELECT encode(record, 'escape') FROM rejects;
SQL

done_testing();
