#!/usr/bin/perl
# Against coreutils and OpenSSL.
use strict;
use warnings;
use Fastb64 qw(start_node query read_bytes bytea text_of output_of);
use Digest::SHA qw(sha256_hex);
use Test::More;

my $node = start_node('main');
my @kernels = split /\n/x, query($node, 'SELECT fastb64_kernels()');
srand 1;
my @samples = map {
	pack 'C*',
	  map { rand 256 }
	  1 .. $_
} 1, 2, 3, 47, 48, 49, 56, 57, 58, 114, 1000, 100_001;

# A tool, how we write the same but for its final line break, and a format that reads it.
for my $case (
	[ 'base64', 'fast_encode(data, 76)', 'base64' ],
	[ 'base64 -w0', q{fast_encode(data, 'rfc4648')}, 'rfc4648' ],
	[ 'base64 -w30', 'fast_encode(data, 30)', 'web' ],
	[ 'basenc --base64url -w0', q{fast_encode(data, 'rfc4648url')}, 'rfc4648url' ],
	[ 'basenc --base64url', q{fast_encode(data, 76, 'rfc4648url')}, 'base64url' ],
	[ 'openssl base64', 'fast_encode(data, 64)', 'auto' ])
{
	my ($tool, $ours, $format) = @$case;
	my $rows = join ', ',
	  map { '(' . bytea($_) . ', ' . text_of(output_of($_, split q{ }, $tool)) . ')' } @samples;
	is(query($node, <<"SQL"), scalar @samples, "$tool, on $_") for @kernels;
SET fastb64.kernel = $_;
SELECT count(*) FROM (VALUES $rows) AS t (data, theirs) WHERE $ours = rtrim(theirs, E'\\n') AND fast_decode(theirs, '$format') = data
SQL
}

my $bundle = read_bytes($ENV{SSL_CERT_FILE} // '/etc/ssl/certs/ca-certificates.crt');
my @blocks = $bundle =~ /(-----BEGIN[ ]CERTIFICATE-----.*?-----END[ ]CERTIFICATE-----)/gsx;
my @certificates = map { output_of("$_\n", qw(openssl x509 -outform DER)) } @blocks;
cmp_ok(scalar @certificates, '>', 10, 'the CA bundle has certificates');

my %saved = (
	'as it is' => $bundle,
	'as Windows saves it' => "\xEF\xBB\xBF" . $bundle =~ s/\r?\n/\r\n/grx,
	'with no final line break' => $bundle =~ s/\n+\z//rx);
for my $how (sort keys %saved)
{
	is( query(
			$node,
			q{SELECT label, encode(sha256(data), 'hex') FROM fast_decode_pem(}
			  . text_of($saved{$how}) . ')'),
		join("\n", map { 'CERTIFICATE|' . sha256_hex($_) } @certificates),
		"the CA bundle, $how");
}

for my $der (@certificates[ 0 .. 9 ])
{
	my $pem = text_of(output_of($der, qw(openssl x509 -inform DER)));
	is(query($node, 'SELECT fast_encode_pem(' . bytea($der) . ", 'CERTIFICATE') = $pem"),
		't', 'PEM as OpenSSL writes it');
}
my $described = text_of(output_of($certificates[0], qw(openssl x509 -inform DER -text)));
is( query($node, 'SELECT data = ' . bytea($certificates[0]) . " FROM fast_decode_pem($described)"),
	't',
	'with its description in front');

my $plain = "$blocks[0]\n";
my %unusual = (
	(   map { ("'$_' around it" => "$_\n$plain$_\n") } '-----BEGIN of notes',
		'-----END OF MESSAGE-----',
		'-----BEGIN CERTIFICATE----- comes next'),
	'form feeds and vertical tabs' => $plain =~ s/^(\w{8}.*)$/$1\f\x0B/gmrx,
	'blanks at the ends of lines' => $plain =~ s/\n/ \t\n/grx);
for my $what (sort keys %unusual)
{
	my $der = bytea(output_of($unusual{$what}, qw(openssl x509 -outform DER)));
	is(query($node, "SELECT data = $der FROM fast_decode_pem(" . text_of($unusual{$what}) . ')'),
		't', "as OpenSSL reads it, with $what");
}

done_testing();
