#!/usr/bin/perl
# COPY FROM reads gzip and zstd from every source, and loads nothing of a damaged file.
use strict;
use warnings;
use Encode qw(encode);
use Fastb64 qw(start_node query attempt version_of write_bytes output_of python_with
  has_node_postgres has_zstd);
use MIME::Base64 qw(encode_base64);
use Test::More;

# Buffers that a backend touches count as its memory, so have few.
my $node = start_node('main', 'shared_buffers = 1MB', 'session_preload_libraries = fastb64');
my $has_zstd = has_zstd($node);
my $file = $node->basedir . '/in';
query($node, 'CREATE TABLE t (id int, body bytea)');

my $format = 'jsonl';

# The table afterwards, following any error.
sub load
{
	my ($bytes, $options, $from) = @_;
	write_bytes($file, $bytes);
	return attempt($node, <<"SQL") . "\n";
TRUNCATE t;
@{[ $from // 'COPY t FROM' ]} '$file' (FORMAT $format@{[ $options // '' ]});
COPY t TO STDOUT (FORMAT jsonl);
SQL
}

sub is_refused
{
	my ($output, $pattern, $name) = @_;
	return ok($output =~ /ERROR:\s+$pattern/sx && $output !~ /^[{]/mx, $name)
	  || diag substr $output, 0, 500;
}

sub with_bit_flipped
{
	my ($bytes, $at) = @_;
	substr $bytes, $at, 1, substr($bytes, $at, 1) ^ "\x01";
	return $bytes;
}

# Longer than any buffer, compressed or not.
srand 1;
my $text = join '', map {
	qq({"id":$_,"body":") . encode_base64(pack('N*', map { rand 2**32 } 1 .. 50), '') . qq("}\n)
} 1 .. 1000;
my $short = qq({"id":1,"body":"aGk="}\n{"id":2,"body":null}\n);
my @methods = ('gzip', $has_zstd ? 'zstd' : ());

for my $method (@methods)
{
	my $data = output_of($text, $method);
	my $option = ", COMPRESSION $method";
	my $other = $method eq 'gzip' ? 'zstd' : 'gzip';
	my $joined = join '', map { output_of($_, $method) } '', unpack('(a100000)*', $text), '';

	ok(load($data) eq $text, "$method loads from a file");
	ok(load($data, $option, '\copy t FROM') eq $text, 'and from psql');
	ok(load($joined) eq $text, 'and in pieces that are joined');
	ok(load(output_of(encode($_, "\x{FEFF}$text"), $method), $option, '\copy t FROM') eq $text,
		"and as $_ with a byte-order mark")
	  for qw(UTF-8 UTF-16LE UTF-16BE);
	is(load(output_of('', $method)), "\n", 'and with nothing in it');
	is(attempt($node, <<"SQL"), 1000, 'and from a program');
TRUNCATE t;
COPY t FROM PROGRAM 'cat $file @{[ write_bytes("$file.more", $data) ]}' (FORMAT jsonl);
SELECT count(*) FROM t;
SQL

	is_refused(
		load($_, ', ON_ERROR ignore', '\copy t FROM'),
		qr/$method.*HINT:[^\n]*:[ ]COMPRESSION[ ]$method\n/sx,
		'what psql damages is refused, and the hint has the option'
	) for $data, output_of($short, $method);

	my %damaged = (
		'is cut short' => [ map { substr $data, 0, $_ } 4, 100_000, -1 ],
		'is damaged' => [ map { with_bit_flipped($data, $_) } 100_000, -2 ],
		'has other bytes after it' => [ "$data\n", $data . $short ]);
	for my $trouble (sort keys %damaged)
	{
		is_refused(
			load($_, ', ON_ERROR ignore'),
			qr/$method[ ]data[ ]\Q$trouble\E(?!.*HINT)/sx,
			"$method that $trouble loads nothing") for @{ $damaged{$trouble} };
	}

	my $broken = output_of("{]\n$text", $method);
	is_refused(load($broken), qr/[^\n]*JSON.*line[ ]1\b/sx, 'broken JSON is called that');
	is_refused(
		load(with_bit_flipped($broken, -2)),
		qr/$method[ ]data[ ]is[ ]damaged/x,
		'unless the file is damaged');

	is_refused(
		load($short, $option),
		qr/input[ ]is[ ]not.*leave[ ]out/sx,
		'plain text is not taken for it');
	is_refused(load('', $option), qr/input[ ]is[ ]too[ ]short/x, 'nor an empty file');
	is_refused(
		load($data, ", COMPRESSION $other"),
		qr/input[ ]is[ ]not.*COMPRESSION[ ]$method/sx,
		"nor is it taken for $other");
	is_refused(
		load(output_of($data, $method), ', ON_ERROR ignore'),
		qr/input[ ]is[ ]compressed[ ]twice/x,
		'a second layer is named');

	write_bytes($file, $short);
	is_refused(
		load(
			output_of(output_of('', qw(tar -cf - -C), $node->basedir, 'in'), $method),
			', ON_ERROR ignore'),
		qr/input[ ]is[ ]a[ ]tar[ ]archive/x,
		'and so is an archive');

	# Gigabytes of blank lines, of which the timeout lets only some be read.
	write_bytes($file, output_of("\n" x 2**23, $method) x 1024);
	my ($before, $after) = attempt($node, <<"SQL") =~ /\A(\d+)\n.*timeout.*\n(\d+)\z/sx;
SELECT memory_kb('VmHWM');
SET statement_timeout = 300;
COPY t FROM '$file' (FORMAT jsonl);
RESET statement_timeout;
SELECT memory_kb('VmHWM');
SQL
	ok(defined $after && $after < $before + 16_384, 'a bomb is streamed, and can be stopped');

	write_bytes($file, substr output_of(' ' x 100_000, $method), 0, -1);
	my @peaks = attempt($node, <<"SQL" x 2) =~ /^(\d+)$/gmx;
@{[ "COPY t FROM '$file' (FORMAT jsonl);\n" x 200 ]}
SELECT memory_kb('VmHWM');
SQL
	cmp_ok($peaks[1], '<', $peaks[0] + 1024, 'loads that fail leave no memory behind');
}

# Here the server parses the text.
for my $method (@methods)
{
	for my $case ([ csv => ',' ], [ text => "\t" ])
	{
		$format = "$case->[0], BASE64 base64";
		my $lines = $text =~ s/[{]"id":(\d+),"body":"(.*)"[}]/$1$case->[1]$2/grx;
		my $data = output_of($lines, $method);
		my $trouble = qr/$method[ ]data[ ](?!.*HINT)/sx;

		ok(load($data) eq $text, "$method of $case->[0] loads from a file");
		ok(load($data, ", COMPRESSION $method", '\copy t FROM') eq $text, 'and from psql');
		is( attempt(
				$node, "COPY t FROM PROGRAM 'cat $file $file' (FORMAT $format);\n\\echo :ROW_COUNT"
			),
			2000,
			'and from a program');
		is_refused(
			load($data, '', '\copy t FROM'),
			qr/$method.*HINT:\N*COMPRESSION[ ]$method\n/sx,
			'what psql damages is refused');
		is_refused(
			load($lines, ", COMPRESSION $method"),
			qr/input[ ]is[ ]not/x,
			'and so is plain text');
		is_refused(load($_), $trouble, 'and any damage')
		  for substr($data, 0, 100_000), substr($data, 0, -1), "$data\n",
		  map { with_bit_flipped($data, $_) } 100_000, -2;

		my $broken = output_of("\n$lines", $method);
		is_refused(load($broken), qr/.*empty.*line[ ]1\b/sx, 'a bad line is called that');
		is_refused(load(with_bit_flipped($broken, -2)), $trouble, 'unless the file is damaged');
	}

	my $ended = output_of("1\taGk=\n\\.\n" . $text x 8, $method);
	for my $from ('COPY t FROM', '\copy t FROM')
	{
		is(load($ended, ", COMPRESSION $method", $from),
			qq({"id":1,"body":"aGk="}\n), "$from: the rows end at \\.");
		is_refused(
			load(with_bit_flipped($ended, -2), ", COMPRESSION $method", $from),
			qr/$method[ ]data[ ]is[ ]damaged/x,
			'but the checksum is still read');
	}
}
$format = 'jsonl';

# A failed insert may hold locks, so it must end the load at once.  The bad checksum shows whether the
# load read on.
query($node, <<'SQL');
CREATE TABLE places (id int UNIQUE CHECK (id >= 0), at point, name text, body bytea);
CREATE INDEX ON places USING gist (at);
INSERT INTO places SELECT i, point(i, i) FROM generate_series(1, 2000) AS i;
SQL
for my $case (
	[ "0\t(1e200,1e200)\t\t", 'value out of range: overflow' ],
	[ "1\t(0,0)\t\t", 'duplicate key' ],
	[ "-1\t(0,0)\t\t", 'new row for relation' ],
	map { [ $_, 'gzip data is damaged' ] } "x\t(0,0)\t\t",
	"0\t(0,0)\t\xFF\t",
	"0\t(0,0)\t\t!",
	'0')
{
	my ($line, $error) = @{$case};
	write_bytes($file,
		with_bit_flipped(output_of("$line\n" . "\\N\t\\N\t\t\n" x 100_000, 'gzip'), -2));
	like(attempt($node, "COPY places FROM '$file' (BASE64 base64)"),
		qr/ERROR:\s+\Q$error\E/x, $error);
}

my $gzipped = output_of($short, 'gzip');
is(load($gzipped . "\0" x $_), load($gzipped), "$_ zeros may follow gzip") for 1, 200_000;
is_refused(
	load("$gzipped\0$gzipped"),
	qr/gzip[ ]data[ ]has[ ]other[ ]bytes/x,
	'but nothing may follow them');

# On 13, fast_try_decode_text() catches an error here.  If that counted as a bad line, the next
# error would read on in search of damage, and wait for a client that had given up.
write_bytes($file, with_bit_flipped(output_of("gQ==\n" x 100_000, 'gzip'), -2));
is_refused(attempt($node, <<"SQL"), qr/unrecognized[ ]config/x, 'a caught error is forgotten');
CREATE TABLE notes (note text);
COPY notes FROM '$file' (BASE64 base64)
    WHERE coalesce(fast_try_decode_text(note, 'base64', 'win1252'), current_setting(note)) = '';
SQL

if ($has_zstd)
{
	ok(load(output_of($text, qw(pzstd -c))) eq $text, 'a skippable frame may come first');
}
else
{
	is_refused(
		load(output_of($text, 'zstd')),
		qr/.*not[ ]supported.*FROM[ ]PROGRAM[ ]'zstd/sx,
		'zstd is refused where the server lacks it');
}

like(
	attempt($node, 'COPY t TO STDOUT (FORMAT jsonl, COMPRESSION gzip)'),
	qr/not[ ]for[ ]COPY[ ]TO/x,
	'nothing is written compressed');

SKIP:
{
	skip 'COPY reports its progress from 14', 2 if version_of($node) < 14;
	query($node, <<'SQL');
CREATE FUNCTION progress() RETURNS text LANGUAGE sql AS $$
    SELECT pg_stat_clear_snapshot();
    SELECT bytes_processed || ' of ' || bytes_total FROM pg_stat_progress_copy $$;
CREATE TABLE watched (n serial, id int, seen text DEFAULT progress());
SQL
	for my $case ([ $short, 'FORMAT jsonl' ], [ "1\n", 'BASE64 base64' ])
	{
		my $size = -s write_bytes($file, output_of($case->[0] x 100, 'gzip'));
		is( attempt($node,
				<<"SQL"), "$size of $size", "$case->[1]: progress counts the file's own bytes");
COPY watched (id) FROM '$file' ($case->[1]);
SELECT seen FROM watched ORDER BY n DESC LIMIT 1;
SQL
	}
}

# Each takes a connection, a file and options.  It sends the file cut in two at every place,
# then byte by byte, and prints the distinct outcomes.  Then it does so for each start of the file.
my $in_python = <<'PYTHON';
import sys, psycopg
host, port, path, options = sys.argv[1:]
cursor = psycopg.connect(host=host, port=port, dbname='postgres', autocommit=True).cursor()
def load(pieces):
    try:
        with cursor.copy(f'COPY t FROM STDIN (FORMAT jsonl, ON_ERROR ignore{options})') as copy:
            for piece in pieces:
                copy.write(piece)
    except psycopg.Error as error:
        return error.sqlstate
    return cursor.execute("WITH gone AS (DELETE FROM t RETURNING *) SELECT string_agg(gone::text, '') FROM gone").fetchone()[0]
file = open(path, 'rb').read()
cuts = [[file[:at], file[at:]] for at in range(1, len(file))] + [[bytes([byte]) for byte in file]]
print(*{load(pieces) for pieces in cuts}, *sorted({load([file[:at]]) for at in range(4, len(file))}))
PYTHON

my $in_javascript = <<'JAVASCRIPT';
const [host, port, path, options] = process.argv.slice(2);
const client = new (require('pg').Client)({host, port, user: require('os').userInfo().username, database: 'postgres'});
async function load(pieces) {
    const copy = new (require('pg').Query)(`COPY t FROM STDIN (FORMAT jsonl, ON_ERROR ignore${options})`);
    copy.handleCopyInResponse = connection => {
        pieces.forEach(piece => connection.sendCopyFromChunk(piece));
        connection.endCopyFrom();
    };
    const error = await new Promise(done => client.query(copy).on('error', done).on('end', () => done()));
    return error ? error.code :
        (await client.query("WITH gone AS (DELETE FROM t RETURNING *) SELECT string_agg(gone::text, '') FROM gone")).rows[0].string_agg;
}
(async () => {
    const file = require('fs').readFileSync(path), whole = new Set(), partial = new Set();
    await client.connect();
    for (let at = 1; at < file.length; at++) whole.add(await load([file.subarray(0, at), file.subarray(at)]));
    whole.add(await load([...file].map(byte => Buffer.of(byte))));
    for (let at = 4; at < file.length; at++) partial.add(await load([file.subarray(0, at)]));
    console.log(...whole, ...[...partial].sort());
    await client.end();
})();
JAVASCRIPT

sub check_driver
{
	my ($name, $program, $script) = @_;
	for my $method (@methods)
	{
		write_bytes($file, map { output_of($_, $method) } split /^/mx, $short);
		query($node, 'TRUNCATE t');

		# A file that ends just between its two members is a whole file.
		is( output_of($script, $program, '-', $node->host, $node->port, $file, $_),
			qq{(1,"\\\\x6869")(2,) (1,"\\\\x6869") 22023\n},
			"$name sends $method cut anywhere$_") for '', ", COMPRESSION $method";
	}
	return;
}

SKIP:
{
	my $python = python_with('psycopg') or skip 'psycopg 3 is not installed', 1;
	check_driver('psycopg', $python, $in_python);
}

SKIP:
{
	skip 'node-postgres is not installed', 1 if !has_node_postgres();
	check_driver('node-postgres', 'node', $in_javascript);
}

done_testing();
