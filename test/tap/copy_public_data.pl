#!/usr/bin/perl
# Format jsonl on public test data, from the directory that FASTB64_DATA names.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt read_bytes write_bytes bytea text_of);
use JSON::PP qw(decode_json);
use MIME::Base64 qw(decode_base64);
use Test::More;

my $data = $ENV{FASTB64_DATA} or plan skip_all => 'FASTB64_DATA is not set';
my $node = start_node('main', 'session_preload_libraries = fastb64');
my $file = $node->basedir . '/in';

# Each document as a value that is kept, as one that is skipped, and beside the records.
my @documents = glob "$data/json/*.json";
ok(scalar @documents, 'there are documents');
for my $path (@documents)
{
	my $doc = read_bytes($path);
	my $trimmed = $doc =~ s/\A[ \t\r\n]+|[ \t\r\n]+\z//grx;
	write_bytes($file, qq({"other":$doc,"r":[{"doc":$doc}],"doc":$doc}));
	is(attempt($node, <<"SQL"), 2, $path);
CREATE TEMP TABLE t (doc json);
COPY t FROM '$file' (FORMAT jsonl);
COPY t FROM '$file' (FORMAT jsonl, RECORDS '\$.r');
SELECT count(*) FROM t WHERE coalesce(doc::text, 'null') = @{[ text_of($trimmed) ]}::json::text
SQL
}

my $event = "$data/events/kinesis-event.json";
my @expected = map { "$_->{sequenceNumber}|\\x" . unpack 'H*', decode_base64($_->{data}) }
  map { $_->{kinesis} } @{ decode_json(read_bytes($event))->{Records} };
is(attempt($node, <<"SQL"), join("\n", @expected), 'a Kinesis event');
CREATE TABLE events (number numeric, data bytea);
\\copy events FROM '$event' (FORMAT jsonl, RECORDS '\$.Records', PATHS ('\$.kinesis.sequenceNumber', '\$.kinesis.data'))
TABLE events
SQL

my @images = glob "$data/images/*.{jpg,png}";
ok(scalar @images, 'there are images');
query($node, 'CREATE TABLE sent (body bytea); CREATE TABLE got (body bytea)');
query($node, 'INSERT INTO sent VALUES (' . bytea(read_bytes($_)) . ')') for @images;
query($node, "\\copy sent TO '$file' (FORMAT jsonl)\n\\copy got FROM '$file' (FORMAT jsonl)");
my @encoded = map { read_bytes(s/\w+\z/base64/rx) =~ s/\s//grx } @images;
ok(read_bytes($file) eq join('', map { qq({"body":"$_"}\n) } @encoded),
	'the images go out as their published base64');
ok(query($node, 'TABLE got') eq join("\n", map { '\x' . unpack 'H*', read_bytes($_) } @images),
	'and come back byte for byte');

done_testing();
