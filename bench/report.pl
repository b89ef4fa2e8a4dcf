#!/usr/bin/perl
# Turns the benchmark's measurements into Markdown tables, or with --chart KERNEL
# into the data of its chart.
#
# A measurement is a line of: table, row, column, contender, seconds, and bytes
# (empty to show the time itself).  With "MB" or "faults" for bytes, the figure is in
# that unit and not in seconds.  Lines that start with "#" are notes.
use strict;
use warnings;
use List::Util qw(uniq);

my (undef, $kernel) = @ARGV && $ARGV[0] eq '--chart' ? splice @ARGV, 0, 2 : ();
my (@tables, %rows, %columns, %contenders, %seconds, %bytes, @notes);

# Beside these we say how many times as fast we are.  The rest are yardsticks: we give
# our time over theirs.
my %is_rival = map { $_ => 1 } qw{built-in translate() PL/pgSQL simdutf Chrome 1.0},
  'the built-in keeping memory', 'the conversion alone';

while (my $line = <>)
{
	chomp $line;
	if ($line =~ /^\#\s(.*)/x)
	{
		push @notes, $1;
		next;
	}
	my ($table, $row, $column, $contender, $seconds, $bytes) = split /\t/x, $line;
	push @tables, $table;
	push @{ $rows{$table} }, $row;
	push @{ $columns{$table} }, $column;
	push @{ $contenders{$table} }, $contender;
	push @{ $seconds{$table}{$row}{$column}{$contender} }, $seconds;
	$bytes{$table}{$row}{$column} = $bytes // '';
}

sub median
{
	my @values = @_;
	@values = sort { $a <=> $b } @values;
	return $values[ $#values / 2 ];
}

sub rounded
{
	my ($number) = @_;
	return sprintf $number >= 20 ? '%.0f' : $number >= 3 ? '%.1f' : '%.2f', $number;
}

# Ratios pair the turns of a round.
sub speed_over
{
	my ($times, $ours, $other) = @_;
	return median(map { $times->{$other}[$_] / $times->{$ours}[$_] } 0 .. $#{ $times->{$ours} });
}

# The function gives a cell's figure from its times and bytes, or nothing.  Rows and
# columns with no figure are left out.
sub print_table
{
	my ($table, $caption, $figure_of) = @_;
	my (%cells, %is_used);

	for my $row (keys %{ $seconds{$table} })
	{
		while (my ($column, $times) = each %{ $seconds{$table}{$row} })
		{
			my $figure = $figure_of->($times, $bytes{$table}{$row}{$column}) // next;
			$cells{$row}{$column} = rounded($figure);
			$is_used{$column} = 1;
		}
	}
	my @heads = grep { $is_used{$_} } uniq @{ $columns{$table} };
	print "\n$caption\n\n| | ", join(' | ', @heads), " |\n|", ' --- |' x (@heads + 1), "\n";
	for my $row (grep { $cells{$_} } uniq @{ $rows{$table} })
	{
		print "| $row |", (map { defined $_ ? " $_ |" : ' |' } @{ $cells{$row} }{@heads}), "\n";
	}
	return;
}

sub print_own_figures
{
	my ($table, $ours) = @_;
	my $unit = $bytes{$table}{ $rows{$table}[0] }{ $columns{$table}[0] };
	my ($caption, $scale) =
		$unit eq 'MB' ? ('Megabytes. Less is better.', sub { $_[0] })
	  : $unit eq 'faults' ? ('Page faults. Less is better.', sub { $_[0] })
	  : $unit ? ('Our GB/s. More is better.', sub { $_[1] / $_[0] / 1e9 })
	  : ('Our milliseconds. Less is better.', sub { $_[0] * 1e3 });

	print_table($table, $caption, sub { $scale->(median(@{ $_[0]{$ours} }), $_[1]) });
	return;
}

sub print_ratios
{
	my ($table, $ours, $other) = @_;
	my ($caption, $power) =
	  $is_rival{$other}
	  ? ("Times as fast as $other. More is better.", 1)
	  : ("Our time divided by that of $other. Less is better.", -1);

	print_table($table, $caption,
		sub { $_[0]{$other} ? speed_over($_[0], $ours, $other)**$power : undef });
	return;
}

sub print_tables
{
	print map { "- $_\n" } @notes;
	for my $table (uniq @tables)
	{
		my ($ours, @others) = uniq @{ $contenders{$table} };
		print "\n### $table\n";
		print_own_figures($table, $ours);
		print_ratios($table, $ours, $_) for @others;
	}
	return;
}

# A line for each job: how many times as fast as the built-ins it is.
sub print_chart_data
{
	my $requests = "Requests, unprepared: the backend's CPU";
	my $size = $seconds{"$requests, $kernel"}{encode}{'500 kB'} ? '500 kB' : '20 kB';

	for my $job (
		[ "A request for $size as base64", $requests, 'encode', $size ],
		[ "A request for $size in JSON", $requests, 'json_build_object', $size ],
		[ "An upload of $size in JSON", $requests, 'INSERT from json', $size ],
		[ 'Encode a column of 16 KiB values', 'Stored values, not compressed', '16 KiB', 'encode' ],
		[ 'Decode a column of 16 KiB values', 'Stored values, not compressed', '16 KiB', 'decode' ],
		[ 'Encode a column that pglz compressed', 'Stored values, pglz', 'JSON, 16 KiB', 'encode' ],
		[   'Unchanged encode(), with accelerate',
			'fastb64.accelerate, table scans',
			'encode',
			'16 KiB' ],
		[   'Unchanged decode(), with accelerate',
			'fastb64.accelerate, table scans',
			'decode',
			'16 KiB' ],
		[ 'Decode a 16 KiB field of each jsonb', 'JSON fields, table scans', '16 KiB', 'jsonb' ],
		[ 'Load a JSON file of 16 KiB values', 'Documents', '16 KiB', 'in' ],
		[ 'Export 16 KiB values as JSON', 'Documents', '16 KiB', 'out' ])
	{
		my ($name, $table, $row, $column) = @$job;
		my $times = $seconds{"$table, $kernel"}{$row}{$column};
		printf qq("%s" %.1f\n), $name,
		  speed_over($times, $contenders{"$table, $kernel"}[0], 'built-in');
	}
	return;
}

$kernel ? print_chart_data() : print_tables();
