#!/usr/bin/perl
# Generated documents and chains give the same results and errors with fastb64.accelerate on
# as with it off: on columns, in custom plans and in generic plans.
use strict;
use warnings;
use Fastb64 qw(start_node query attempt);
use MIME::Base64 qw(encode_base64);
use Test::More;

my $CASES = $ENV{GENERATED_CASES} // 300;
srand($ENV{GENERATED_SEED} // 1);

sub one_of
{
	my @choices = @_;
	return $choices[ rand @choices ];
}

sub random_bytes
{
	my $size = one_of(int rand 7, 54 + int rand 7, int rand 400, int rand 400, int rand 4000);
	return pack 'C*', map { one_of(255, 251, int rand 256) } 1 .. $size;
}

sub json_string
{
	my $text = encode_base64(random_bytes(), one_of('', '', '\n', '\r\n'));
	$text =~ s{/}{\\/}gx if rand() < 0.2;
	$text =~ s{[+]}{\\u002B}gx if rand() < 0.2;
	return qq("$text") if rand() < 0.9;

	my $oddity = one_of(
		qw(\u0000 \ud800 \udc00 \ud83d\ude00 \u00e9 \u00a0 \ufeff \u20ac \u0041 \f \t \" \\\\ \\\\u0000 - = !),
		' ');
	return one_of(qq("$oddity$text"), qq("$text$oddity"), qq("$text$oddity$text"));
}

my @keys = ('k', 'k', 'k', 'a', '', '0', '-1');

# Returns a document, and a path that mostly leads to a scalar in it.
sub json_value
{
	my ($depth) = @_;
	return rand() < 0.8 ? json_string() : one_of(qw(null true false 1234 1e3 [] {})) if $depth == 0;

	my $is_array = rand() < 0.35;
	my (@members, @path);
	my $count = 1 + int rand 3;
	for my $index (0 .. $count - 1)
	{
		my ($value, @rest) = json_value(rand() < 0.7 ? $depth - 1 : 0);
		my $key = one_of(@keys);
		my $spelling = $key eq 'k' && rand() < 0.1 ? one_of('\u006b', '\u00e9', '\u20ac') : $key;
		push @members, $is_array ? $value : qq("$spelling" :$value);
		@path = ($is_array ? one_of($index, $index, $index - $count) : $key, @rest)
		  if rand($index + 1) < 1;
	}
	my $members = join one_of(',', " ,\n"), @members;
	return ($is_array ? "[$members]" : "{ $members }", @path);
}

# A case is an expression with a "?" for each argument, then the arguments as [type, text].
sub field_case
{
	my ($document, @path) = json_value(int rand 4);
	my ($expression, @arguments) = ('?', [ one_of('json', 'json', 'jsonb'), $document ]);
	push @path, one_of(@keys) if rand() < 0.1;
	$path[ rand @path ] = one_of(@keys, 9, undef) if @path && rand() < 0.1;
	do
	{
		my $is_path = !@path || rand() < 0.3;
		my @steps = splice @path, 0, $is_path ? int rand(@path + 1) : 1;
		$expression .= ($is_path ? ' #>' : ' ->') . (@path ? ' ?' : '> ?');
		push @arguments,
		  $is_path
		  ? [ 'text[]', '{' . join(',', map { defined $_ ? qq("$_") : 'NULL' } @steps) . '}' ]
		  : [ ($steps[0] // '') =~ /\d/x && rand() < 0.8 ? 'int' : 'text', $steps[0] ];
	} while (@path);
	return [ "decode($expression, ?)",
		@arguments, [ 'text', one_of(('base64') x 20, 'escape', undef) ] ];
}

sub characters
{
	my ($most) = @_;
	return if rand() < 0.01;
	return join '', map {
		one_of('+', '/', '=', "\n", '+', '/', '=', "\n", qw(- _ ~ A w " \\), ' ', "\r", "\x7f")
	} 1 .. one_of($most, int rand $most + 1);
}

sub chain_case
{
	my ($expression, @options) =
	  ('encode(?, ?)', one_of(('base64') x 20, 'base64url', 'hex', undef));
	for (1 .. one_of(0, 1, 1, 2, 2, 3, 3, 5, 30))
	{
		my ($function, @more) = @{
			one_of(
				[ 'replace', scalar characters(1), scalar characters(rand() < 0.05 ? 2 : 1) ],
				[ 'translate', scalar characters(4), scalar characters(3) ],
				[ 'translate', one_of('+/', '+/=', "+/=\n"), scalar characters(3) ],
				[ 'regexp_replace', one_of('\n', '\s+', '\r?\n', '[\r\n]', "\n"), '', 'g' ],
				[ 'rtrim', rand() < 0.7 ? '=' : scalar characters(2) ]) };
		$expression = "$function($expression" . ', ?' x @more . ')';
		push @options, @more;
	}
	my $builder =
	  one_of('%s', '%s', 'to_json(%s)', q{json_build_object('k', %s)}, 'json_agg(ROW(1, %s))');
	return [
		sprintf($builder, $expression),
		[ 'bytea', '\x' . unpack 'H*', random_bytes() ],
		map { [ 'text', $_ ] } @options ];
}

sub literal
{
	my ($argument) = @_;
	return '(' . (defined $argument->[1] ? "'$argument->[1]'" : 'NULL') . ")::$argument->[0]";
}

# The value comes from a column, or else all arguments are parameters.
sub statement
{
	my ($mode, $expression, @arguments) = @_;
	my @literals = map { literal($_) } @arguments;
	my $at = 0;

	return 'SELECT ('
	  . $expression =~ s/[?]/$at++ ? $literals[$at - 1] : 'v'/gerx
	  . ")::text FROM (SELECT $literals[0] OFFSET 0) AS t (v);"
	  if $mode eq 'columns';
	return
		'PREPARE q ('
	  . join(', ', map { $_->[0] } @arguments)
	  . ') AS SELECT ('
	  . $expression =~ s/[?]/'$' . ++$at/gerx
	  . ')::text; EXECUTE q ('
	  . join(', ', @literals)
	  . '); DEALLOCATE q;';
}

my $node = start_node(
	'main',
	q{session_preload_libraries = 'fastb64'},
	q{track_functions = 'all'},
	'jit = off');
query($node, "CREATE DATABASE $_->[0] TEMPLATE template0 ENCODING '$_->[1]'")
  for [qw(latin LATIN1)], [qw(ascii SQL_ASCII)], [qw(older UTF8)];
query($node, 'CREATE EXTENSION fastb64', $_) for qw(latin ascii);
query($node, 'CREATE EXTENSION fastb64 VERSION "1.4"', 'older');

# Verbose errors name the line of the server that raised them.  The last item counts our calls.
sub outcomes
{
	my ($database, $mode, $setting, @cases) = @_;
	my $plans = $mode eq 'generic plans' ? 'force_generic_plan' : 'force_custom_plan';
	return split /^next\n/mx,
	  attempt(
		$node,
		join("\n\\echo next\n",
			"SET fastb64.accelerate = $setting; SET plan_cache_mode = $plans; BEGIN;",
			(map { statement($mode, @$_) } @cases),
			q{SELECT coalesce(sum(calls), 0) FROM pg_stat_xact_user_functions WHERE funcname ~ 'accelerated_.*(chain|json)'}
		),
		$database,
		'-v',
		'VERBOSITY=verbose',
		'-v',
		'ON_ERROR_ROLLBACK=on');
}

sub compare
{
	my ($name, $database, $mode, @cases) = @_;
	my @off = outcomes($database, $mode, 'off', @cases);
	my @on = outcomes($database, $mode, 'on', @cases);
	my ($differing) = grep { $on[$_] ne $off[$_] } 1 .. @cases;
	my $values = grep { /\S/x && !/ERROR/x } @off[ 1 .. @cases ];

	$name .= " in $mode, database $database";
	ok(@on == @cases + 2 && !$differing, "$name: all the same")
	  or diag(
		statement($mode, @{ $cases[ $differing - 1 ] }),
		"\non: $on[$differing]off: $off[$differing]");
	cmp_ok($values, '>', @cases / 4, "$name: many have a value");
	return cmp_ok($on[-1], '>', @cases / 4, "$name: many ran on our code") if $database ne 'older';
	return is($on[-1], 0, "$name: it has none of the new functions");
}

for my $database (qw(postgres latin ascii older))
{
	my $count = $database eq 'postgres' ? $CASES : $CASES / 3;
	for my $mode ('columns', 'custom plans', 'generic plans')
	{
		compare('fields', $database, $mode, map { field_case() } 1 .. $count);
		compare('chains', $database, $mode, map { chain_case() } 1 .. $count)
		  if $database ne 'ascii';
	}
}

done_testing();
