#!/usr/bin/perl
# Format jsonl on files that are not plain UTF-8, and in databases that are not.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt read_bytes write_bytes output_of);
use Encode qw(encode);
use Test::More;

my $node = start_node('main', 'session_preload_libraries = fastb64');
my $file = $node->basedir . '/in';
my $out = $node->basedir . '/out';

# What comes back out, or the error.
sub load
{
	my ($database, $copy) = @_;
	my $output = attempt($node, <<"SQL", $database, '-v', 'ON_ERROR_STOP=1');
SET client_encoding = UTF8;
CREATE TEMP TABLE t (name text, body bytea);
$copy
COPY t TO STDOUT (FORMAT jsonl);
SQL
	return "$output\n";
}

# Longer than one read, with surrogate pairs at every alignment.
my $text = join '', map { qq({"name":"$_\x{E9}@{[ "\x{1F600}" x 99 ]}","body":"aGk="}\n) } 1 .. 500;
my $utf8 = encode('UTF-8', $text);
my %files = (
	'UTF-16LE' => encode('UTF-16LE', "\x{FEFF}$text"),
	'UTF-16BE' => encode('UTF-16BE', "\x{FEFF}$text"),
	map { $_ => output_of($utf8, $_) } qw(gzip zstd));
for my $kind (sort keys %files)
{
	write_bytes($file, $files{$kind});
	for my $copy ('COPY', '\copy')
	{
		my $output = load('postgres', "$copy t FROM '$file' (FORMAT jsonl, ON_ERROR ignore);");
		if ($kind !~ /UTF/x || $copy ne 'COPY')
		{
			my $cause = $kind =~ s/[LB]E//rx;
			my ($command) = $output =~ /ERROR:.*$cause.*\nHINT:.*FROM[ ]PROGRAM[ ]'(.*)[ ]FILE'/x;
			ok($command, "$copy names $kind, and a command") or diag $output;
			$output = load('postgres', "$copy t FROM PROGRAM '$command $file' (FORMAT jsonl);");
		}
		ok($output eq $utf8, "$copy loads $kind");
	}
}

for my $case (
	[ 'LATIN1', 'latin1', "\x{E9}" ],
	[ 'EUC_JP', 'euc-jp', "\x{8868}" ],
	[ 'SQL_ASCII', 'UTF-8', "\x{8868}" ])
{
	my ($name, $encoding, $character) = @$case;
	my $database = lc $name;
	my ($plain, $stored) = map { encode($_, $character) } 'UTF-8', $encoding;
	my $escape = sprintf '\u%04x', ord $character;
	my $hex = unpack 'H*', $stored;
	query($node, "CREATE DATABASE $database ENCODING '$name' TEMPLATE template0");

	my $record = '{"@":"@","j":{"@":"@"},"l":["@"],"b":"aGk=","other \u20ac":"\u20ac"}';
	my $table = qq{SET client_encoding = UTF8;
CREATE TEMP TABLE t ("$plain" text, j jsonb, l text[], b bytea);};
	my $written = $record =~ s/,"other.*/}\n/rx;
	for my $form ([ $plain, '' ], [ $stored, ", ENCODING '$name'" ], [ $escape, '' ])
	{
		my ($spelling, $option) = @$form;

		# There the server's jsonb takes no such escape.
		my $json =
		  $name eq 'SQL_ASCII' ? $record =~ s/[{]"@":"@"[}]/{"$plain":"$plain"}/rx : $record;
		write_bytes($file, $json =~ s/@/$spelling/grx);
		is(attempt($node, <<"SQL", $database), "$hex\n$hex", "$name reads $spelling$option");
$table
\\copy t FROM '$file' (FORMAT jsonl$option)
COPY t ("$plain") FROM '$file' (FORMAT jsonl, PATHS ('\$.j."$plain"')$option);
SELECT encode(convert_to("$plain", '$name'), 'hex') FROM t;
DELETE FROM t WHERE j IS NULL;
\\copy t TO '$out' (FORMAT jsonl$option)
SQL
		my $expected = $option ? $stored : $plain;
		is(read_bytes($out) =~ s/:[ ]/:/rx, $written =~ s/@/$expected/grx, 'and writes it');
	}

	write_bytes(
		$file,
		qq({"name":"\xFF"}\n{"name":"\xF0\x9F\x98\x80"}\n{"name":"\\ud83d\\ude00"}\n),
		qq({"\xF0\x9F\x98\x80":"\xF0\x9F\x98\x80","name":"a","body":""}\n));
	my $skipped = $name eq 'SQL_ASCII' ? 1 : 3;
	like(
		load($database, "COPY t FROM '$file' (FORMAT jsonl, ON_ERROR ignore);"),
		qr/NOTICE:\s+$skipped[ ]bad.*"name":"a"/sx,
		"$name skips only what it cannot hold");
}

like(
	load('sql_ascii', q{INSERT INTO t VALUES (E'\xE9');}),
	qr/invalid[ ]byte[ ]sequence/x,
	'SQL_ASCII writes nothing that is not UTF-8');

write_bytes($file, qq({"j":"caf\\u00e9"}\n{"j":1}\n));
like(
	attempt($node,
		<<"SQL", 'sql_ascii'), qr/1[ ]bad[ ]record.*^1\z/msx, 'and skips an escape that its jsonb refuses');
CREATE TEMP TABLE t (j jsonb);
LOAD 'fastb64';
COPY t FROM '$file' (FORMAT jsonl, ON_ERROR ignore);
TABLE t;
SQL

done_testing();
