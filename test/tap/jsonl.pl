#!/usr/bin/perl
# The JSON Lines job of examples/jsonl.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt project_file read_bytes write_bytes output_of);
use IPC::Run;
use JSON::PP qw(decode_json);
use MIME::Base64 qw(encode_base64);
use Test::More;

my $node = start_node('main', 'shared_buffers = 1MB');
my $job = project_file('examples/jsonl');
my $file = $node->basedir . q{/it's in.jsonl};
my $server = $node->connstr('postgres');
query($node, read_bytes("$job/schema.sql"));

# Makes each load print its backend's peak memory.
query($node, <<'SQL');
CREATE FUNCTION tell() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE INFO 'peak %', memory_kb('VmHWM'); RETURN NULL; END $$;
CREATE TRIGGER tell AFTER INSERT ON inbox EXECUTE FUNCTION tell();
SQL

my %loaders = (
	client => sub {
		IPC::Run::run([ "$job/load", $file, '-q', '-d', $server ], '>', \my $output, '2>&1');
		return $output;
	},
	server => sub {
		return attempt($node, read_bytes("$job/load_on_server.sql"),
			'postgres', '-v', qq{program=$job/frame-lines "$file"});
	});

sub load
{
	my ($from, @pieces) = @_;
	write_bytes($file, @pieces);
	query($node, 'TRUNCATE documents, rejects');
	return $loaders{$from}->();
}

sub export_documents
{
	return output_of('', 'psql', '-Xq', $server, '-f', "$job/export.sql");
}

srand 1;
my @bodies = map {
	encode_base64(pack('C*', map { rand 256 } 1 .. $_ * $_ % 7001), '')
} 0 .. 199;
my @lines =
  map { qq({"id":$_,"name":"caf\xC3\xA9 \\"$_\\"\\\\","body":"$bodies[$_]"}) } 0 .. $#bodies;
my $clean = join '', map { "$_\n" } @lines;
my %saved = (
	'clean' => $clean,
	'with a byte-order mark and CRLF' => "\xEF\xBB\xBF" . $clean =~ s/\n/\r\n/grx,
	'with blank lines and mixed endings' => "\n" . join("\r\n \n\n", @lines) . "\n\r\n",
	'with no final line break' => join("\n", @lines),
	'with escapes' => $clean =~ s{/}{\\/}grx =~ s/=/\\u003d/grx);
my @bad = (
	'{"id": 1000, "body": "YW!j"}',
	'{"id": 1000, "body": 5}',
	'{"id": "x", "body": ""}',
	'{"id": 1000, "body": "YW',
	'\.',
	"\xFF\xC3",
	"a\0b",
	"a\rb\x01\x02",
	'[]',
	'{"id": 0, "body": ""}',
	'{"id": 1000}',
	'{"id": 1000, "name": "\u0000", "body": ""}',
	'[' x 1_000_000);

for my $from (qw(client server))
{
	for my $how (sort keys %saved)
	{
		load($from, $saved{$how});
		ok(export_documents() eq $clean && query($node, 'TABLE rejects') eq '',
			"$from, $how: the export is the clean file");
	}

	load($from, map { "$_\n" } @lines[ 0 .. 9 ], @bad, @lines[ 10 .. $#lines ]);
	ok(export_documents() eq $clean, "$from: bad records stop nothing");
	is( query($node,
			q{SELECT line_number, encode(line, 'hex') FROM rejects WHERE reason <> '' ORDER BY 1})
		  =~ s/(5b){1000}//grx,
		join("\n", map { (11 + $_) . '|' . unpack 'H*', $bad[$_] } 0 .. $#bad) =~ s/(5b){1000}//grx,
		"$from: and each is kept, with a reason");

	like(load($from, $_), qr/child[ ]process[ ]exited/x, "$from: a file of another kind is refused")
	  for "\xFF\xFE{\0}\0", "\x1F\x8B\x08", "{}\r{}\r";

	my ($small, $large) = map {
		load($from, map { qq({"id":$_,"body":"$bodies[$_ % 200]"}\n) } 1 .. $_) =~ /peak[ ](\d+)/x
	} 2_000, 20_000;
	is(query($node, 'SELECT count(*) FROM documents'), 20_000, "$from: a large file loads");
	cmp_ok(
		$large, '<',
		$small + 1024,
		"$from: ten times the file takes the same memory ($small kB, $large kB)");
}

like(
	load('client', read_bytes("$job/sample.jsonl")),
	qr/^3[ ]loaded,[ ]4[ ]in[ ]rejects$/mx,
	'a load says what it did');
is(query($node, 'SELECT id, length(body) FROM documents ORDER BY id'),
	"1|35\n2|5\n5|", 'the sample loads');
is(decode_json((split /\n/x, export_documents())[2])->{body}, undef, 'a null stays one');
my $rejects = attempt($node, 'SELECT line_number, reason FROM rejects', 'postgres', '-F', ' | ');
like(read_bytes(project_file('docs/loading.md')),
	qr/\Q$rejects\E/x, 'with the rejects that the docs show');

done_testing();
