#!/usr/bin/perl
# Public test data, from the directory that FASTB64_DATA names.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt read_bytes bytea text_of);
use Encode qw(encode_utf8);
use JSON::PP qw(decode_json);
use Test::More;

my $data = $ENV{FASTB64_DATA} or plan skip_all => 'FASTB64_DATA is not set';
my $node = start_node('main');
my @kernels = split /\n/x, query($node, 'SELECT fastb64_kernels()');

my @images = glob "$data/images/*.{jpg,png}";
ok(scalar @images, 'there are images');
for my $image (@images)
{
	my $values =
	  bytea(read_bytes($image)) . ', ' . text_of(read_bytes($image =~ s/\w+\z/base64/rx));
	is(query($node, <<"SQL"), 't', "$image on $_") for @kernels;
SET fastb64.kernel = $_;
SELECT fast_decode(encoded) = data AND fast_encode(data, 0) = rtrim(encoded, E'\\n')
   AND fast_encode(data) = encode(data, 'base64') AND fast_decode(fast_encode(data)) = data
FROM (VALUES ($values)) AS t (data, encoded)
SQL
}

# A text cannot hold a zero byte, and we parse no host.
sub vectors
{
	my ($name) = @_;
	return
	  grep { $_->[0] !~ m{\0|\Adata://}x } @{ decode_json(read_bytes("$data/wpt/$name.json")) };
}

sub result_of
{
	my ($sql) = @_;
	return attempt($node, $sql, 'postgres', '-v', 'VERBOSITY=sqlstate');
}

sub expected_bytes
{
	my ($bytes) = @_;
	return $bytes ? '\x' . unpack 'H*', pack 'C*', @$bytes : 'ERROR:  22023';
}

for my $vector (vectors('base64'))
{
	my $input = encode_utf8($vector->[0]);
	my $name = unpack 'H*', $input;
	is( result_of('SELECT fast_decode(' . text_of($input) . q{, 'web')}),
		expected_bytes($vector->[1]),
		"atob $name");
	is( result_of('SELECT fast_decode_data_uri(' . text_of("data:;base64,$input") . ')'),
		expected_bytes($vector->[1]),
		"in a URI $name");
}

for my $vector (vectors('data-urls'))
{
	my ($uri, $type, $bytes) = @$vector;
	my $input = text_of(encode_utf8($uri));
	is(result_of("SELECT fast_decode_data_uri($input)"), expected_bytes($bytes), "body of $input");
	is( result_of("SELECT fast_data_uri_type($input)"),
		defined $type ? $type =~ s/;.*//srx : 'ERROR:  22023',
		"type of $input");
}

# Each document is skipped over, gone into by its every path, and used as a key.
query($node, <<'SQL');
CREATE FUNCTION paths(doc json) RETURNS SETOF text[] LANGUAGE plpgsql AS $$
BEGIN
    RETURN NEXT '{}'::text[];
    IF json_typeof(doc) = 'object' THEN
        RETURN QUERY SELECT key || path FROM json_each(doc), paths(value) AS path;
    ELSIF json_typeof(doc) = 'array' THEN
        RETURN QUERY SELECT (n - 1)::text || path FROM json_array_elements(doc) WITH ORDINALITY AS t (value, n), paths(value) AS path;
    END IF;
END $$;
CREATE FUNCTION agrees(doc json, path text[]) RETURNS bool LANGUAGE plpgsql AS $$
DECLARE
    kind text := json_typeof(doc #> path);
    message text := (fast_decode_error(doc #>> path, 'auto')).message;
BEGIN
    RETURN fast_decode_json(doc, VARIADIC path) IS NOT DISTINCT FROM fast_try_decode(doc #>> path, 'auto')
       AND kind IN ('string', 'null') IS NOT FALSE AND message IS NULL;
EXCEPTION WHEN invalid_parameter_value THEN
    RETURN CASE kind WHEN 'string' THEN SQLERRM = message ELSE SQLERRM LIKE '% ' || kind || ', not a string' END;
END $$;
SQL
my @documents = glob "$data/json/*.json";
ok(scalar @documents, 'there are documents');
for my $path (@documents)
{
	my $bytes = read_bytes($path);
	my $doc = text_of($bytes);
	is( query($node, qq{SELECT fast_decode_json(format('[%s, "YQ==", %1\$s]', $doc)::json, '-2')}),
		'\x61',
		"skipping $path");

	# "#>" refuses a document that has this anywhere.
	next if $bytes =~ /\\u0000/x;
	is( query(
			$node,
			"SELECT bool_and(agrees(${doc}::json, path) IS TRUE) FROM paths(${doc}::json) AS path"),
		't',
		"every path of $path");
	next if $bytes !~ /\A\[("(?:[^"\\]|\\.)*")\]\s*\z/sx;
	my $key = text_of($1);
	is( query(
			$node,
			qq{SELECT fast_decode_json(format('{%s: "YQ=="}', $key)::json, ${doc}::json ->> 0)}),
		'\x61',
		"$path as a key");
}

done_testing();
