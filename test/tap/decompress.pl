#!/usr/bin/perl
# Decompression against the gzip and zstd programs and Python's zlib, and on hostile data.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt bytea output_of python_with has_zstd);
use MIME::Base64 qw(encode_base64);
use Test::More;

my $python = python_with('zlib') or plan skip_all => 'Python is not installed';

# Buffers that a backend touches count as its memory, so have few.
my $node = start_node('main', 'shared_buffers = 1MB', 'session_preload_libraries = fastb64');
my $has_zstd = has_zstd($node);
query($node, <<'SQL');
CREATE FUNCTION outcome_of(is_try boolean, data bytea, method text, max_size int) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN md5(CASE WHEN is_try THEN fast_try_decompress(data, method, max_size) ELSE fast_decompress(data, method, max_size) END);
EXCEPTION WHEN data_exception OR program_limit_exceeded OR feature_not_supported THEN
    RETURN SQLSTATE;
END $$;
-- The result's digest or the error's code.  The try_ form must agree, but give null for 22023.
CREATE FUNCTION outcome(data bytea, method text, max_size int DEFAULT 268435456) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    result CONSTANT text := outcome_of(false, data, method, max_size);
BEGIN
    ASSERT outcome_of(true, data, method, max_size) IS NOT DISTINCT FROM nullif(result, '22023');
    RETURN result;
END $$;
CREATE FUNCTION times(piece bytea, count int) RETURNS bytea LANGUAGE sql AS $$
    SELECT decode(repeat(encode(piece, 'hex'), count), 'hex') $$;
SQL

sub by_python
{
	my ($level, $window) = @_;
	return [ $python, '-c', <<"PYTHON" ];
import sys, zlib
z = zlib.compressobj($level, zlib.DEFLATED, $window)
sys.stdout.buffer.write(z.compress(sys.stdin.buffer.read()) + z.flush())
PYTHON
}

my %writers = (
	gzip => [ [qw(gzip -1)], [qw(gzip -9)], by_python(0, 31) ],
	zlib => [ by_python(6, 15), by_python(9, 9) ],
	deflate => [ by_python(6, -15) ],
	$has_zstd ? (zstd => [ ['zstd'], [qw(zstd --long --no-check)], [qw(pzstd -c)] ]) : ());

srand 1;
my $mixed = join '', map { pack('N', rand 2**32) x (rand() < 0.01 ? 300 : 1) } 1 .. 80_000;
query($node, 'CREATE TABLE plain AS SELECT ' . bytea($mixed) . ' AS whole');

for my $method (sort keys %writers)
{
	my $auto = $method eq 'deflate' ? $method : 'auto';
	my @values;
	for my $writer (@{ $writers{$method} })
	{
		push @values,
		  map { "($_, " . bytea(output_of(substr($mixed, 0, $_), @$writer)) . ')' } 0, 1,
		  length $mixed;
	}
	is(query($node, <<"SQL"), @values . '|0', "$method is read, up to max_size and no further");
SELECT count(*), count(*) FILTER (WHERE outcome(data, '$method') <> right_sum OR outcome(data, '$auto', size) <> right_sum
                                     OR (size > 0 AND outcome(data, '$auto', size - 1) <> '54000'))
FROM (VALUES @{[ join ', ', @values ]}) AS v (size, data), plain, md5(substr(whole, 1, size)) AS right_sum
SQL

	my $text = 'a line, and a line, and another line';
	my $data = bytea(output_of($text, @{ $writers{$method}[0] }));
	is(query($node, <<"SQL"), '22023', "$method is refused if it is cut anywhere, or goes on");
SELECT DISTINCT outcome(bad, '$method') FROM (
    SELECT substr($data, 1, n) FROM generate_series(0, length($data) - 1) AS n
    UNION ALL SELECT $data || set_byte('x', 0, n) FROM generate_series(0, 255) AS n
    WHERE n > 0 OR '$method' <> 'gzip') AS v (bad)  -- zeros may follow gzip
SQL
	next if $method eq 'deflate';

	is(query($node, "SELECT fast_decompress($data || $data) = '$text$text'"),
		't', "$method members that are joined are all read");
	is(query($node, <<"SQL"), 't|0', "$method with any bit flipped is never misread");
SELECT count(*) FILTER (WHERE result = '22023') > 200, count(*) FILTER (WHERE result NOT IN ('22023', '54000', md5('$text')))
FROM generate_series(0, 8 * length($data) - 1) AS n, outcome(set_bit($data, n, 1 - get_bit($data, n)), '$method') AS result
SQL
}

for my $case ([qw(base64 UTF8 UTF-8)], [qw(jose LATIN1 LATIN1)], [qw(base64url UTF16BE UTF-16BE)])
{
	my ($format, $encoding, $iconv_name) = @$case;
	my $text = output_of("caf\xC3\xA9", qw(iconv -f UTF-8 -t), $iconv_name);
	my $from = 'FROM fast_encode(' . bytea(output_of($text, 'gzip')) . ", '$format') AS encoded";
	my ($expression) =
	  attempt($node, "SELECT fast_decode_text(encoded, '$format', '$encoding') $from") =~
	  /Read[ ]it[ ]with[ ](.*)[.]$/mx;
	is(query($node, "SELECT $expression = U&'caf\\00E9' $from"),
		't', "the hint reads $encoding in $format");
}

sub peak_after
{
	my ($sql) = @_;
	my ($output, $peak) =
	  attempt($node, "$sql;\nSELECT memory_kb('VmHWM')", 'postgres', qw(-v VERBOSITY=sqlstate)) =~
	  /\A(.*)\n(\d+)\z/sx;
	return ($output, $peak);
}

my (undef, $usual) = peak_after('SELECT outcome(noise(1), $$auto$$)');

sub takes_little_memory
{
	my ($name, $sql, $outcome) = @_;
	my ($output, $peak) = peak_after($sql);
	is($output, $outcome, $name);
	return cmp_ok($peak - $usual, '<', 16_384, 'in little memory');
}

# A zstd frame with that header, of blocks that each repeat a byte 128 Ki times.
sub zstd_frame
{
	my ($header, $blocks) = @_;
	return "\x28\xB5\x2F\xFD$header" . "\x02\x00\x10a" x ($blocks - 1) . "\x03\x00\x10a";
}

my $megabyte = output_of('a' x 2**20, 'gzip');
my %bombs = (
	'a gigabyte of gzip' => [ $megabyte x 1024, '54000' ],
	'gzip that claims 4 GB' => [ substr($megabyte, 0, -4) . "\xFF" x 4, '22023' ]);
%bombs = (
	%bombs,
	'a gigabyte of zstd, with a window of 128 MiB' => [ zstd_frame("\x00\x88", 8192), '54000' ],
	'a window of 2 GiB' => [ zstd_frame("\x00\xA8", 1), '54000' ],
	'zstd that claims a terabyte' => [ zstd_frame("\xC0\x58" . pack('Q<', 2**40), 1), '22023' ],
	'as one segment' => [ zstd_frame("\xE0" . pack('Q<', 2**40), 1), '54000' ],
	'a frame of zstd 0.7' => [ "\x50\x2A\x4D\x18\0\0\0\0\x27\xB5\x2F\xFD\0\x88\xC0\0\0", '22023' ]
) if $has_zstd;
takes_little_memory(
	"$_ is refused",
	'SELECT outcome(' . bytea($bombs{$_}[0]) . q{, 'auto', 2000000)},
	$bombs{$_}[1]) for sort keys %bombs;

# Left behind, the library's state and window would come to 100 MB or more.
for my $program ('gzip', $has_zstd ? 'zstd' : ())
{
	my $good = output_of('a' x 40_000, $program);
	my $cut = substr $good, 0, -1;
	my $record = '{"b":"' . encode_base64($good, '') . qq("}\n);
	takes_little_memory("$program is read and refused 3,000 times in a query", <<"SQL", '3000');
SELECT count(*) FROM generate_series(1, 3000) AS i
WHERE length(fast_decompress(@{[ bytea($good) ]}, max_size => 40000 + i)) = 40000
  AND outcome(@{[ bytea($cut) ]}, 'auto', 40000 + i) = '22023' AND outcome(@{[ bytea($good) ]}, 'auto', 39000 - i) = '54000'
SQL

	# Within one expression, no reset of a memory context cleans up after the calls.
	my $nulls = join ', ', ('fast_try_decompress(cut)') x 1000;
	takes_little_memory('a null frees it at once', <<"SQL", 't');
SELECT coalesce($nulls) IS NULL FROM (SELECT @{[ bytea($cut) ]} OFFSET 0) AS t (cut)
SQL
	takes_little_memory('it is refused in a load', <<"SQL", '0');
SET client_min_messages = error;
CREATE TEMP TABLE t (b bytea);
COPY t FROM STDIN (FORMAT jsonl, ON_ERROR ignore, SET 'b = fast_decompress(fast_decode(b), max_size => 39000)');
@{[ $record x 3000 ]}\\.
SELECT count(*) FROM t
SQL
}

# Nothing between the columns of a row checks for interrupts.  So a call that
# does not either is followed by the division by zero.
my %endless = (
	'empty members' => output_of('', 'gzip'),
	$has_zstd ? ('skippable frames' => "\x50\x2A\x4D\x18\0\0\0\0") : ());
like(
	attempt($node,
		<<"SQL"), qr/canceling[ ]statement/x, "a cancel stops $_") for sort keys %endless;
SELECT pg_cancel_backend(pg_backend_pid()), fast_decompress(v), 1 / zero
FROM (SELECT times(@{[ bytea($endless{$_}) ]}, 1000), 0 OFFSET 0) AS t (v, zero)
SQL

is(query($node, 'SELECT outcome(' . bytea(output_of('', 'zstd')) . q{, 'auto')}),
	'0A000', 'zstd is refused where the server lacks it')
  if !$has_zstd;

done_testing();
