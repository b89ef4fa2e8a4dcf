#!/usr/bin/perl
# Turns the benchmark's measurements into Markdown tables, or with --chart KERNEL
# into the data of its chart.
#
# A measurement is a line of: table, row, column, contender, seconds, and bytes
# (empty to show the time itself).  Lines that start with "#" are notes.
use strict;
use warnings;
use List::Util qw(uniq);

my (undef, $kernel) = @ARGV && $ARGV[0] eq '--chart' ? splice @ARGV, 0, 2 : ();
my (@tables, %rows, %columns, %contenders, %seconds, %bytes, @notes);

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
	push @{ $contenders{$table}{$row}{$column} }, $contender;
	push @{ $seconds{$table}{$row}{$column}{$contender} }, $seconds;
	$bytes{$table}{$row}{$column} = $bytes;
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

# Our figure, then how many times faster than each other contender we are; for
# a floor, how many times its time we take.  Ratios pair the turns of a round.
sub cell
{
	my ($table, $row, $column) = @_;
	my $times = $seconds{$table}{$row}{$column} or return '';
	my ($ours, @others) = uniq @{ $contenders{$table}{$row}{$column} };
	my $bytes = $bytes{$table}{$row}{$column};
	my $time = median(@{ $times->{$ours} });
	my @ratios;

	for my $other (@others)
	{
		my $ratio =
		  median(map { $times->{$other}[$_] / $times->{$ours}[$_] } 0 .. $#{ $times->{$ours} });
		push @ratios,
		  $other =~ /floor/x ? "$other ×" . rounded(1 / $ratio) : rounded($ratio) . "× $other";
	}
	return join ', ',
	  ($bytes ? rounded($bytes / $time / 1e9) . ' GB/s' : rounded($time * 1e3) . ' ms'), @ratios;
}

sub print_tables
{
	print map { "- $_\n" } @notes;
	for my $table (uniq @tables)
	{
		my @heads = uniq @{ $columns{$table} };
		print "\n### $table\n\n| | ", join(' | ', @heads), " |\n|", ' --- |' x (@heads + 1), "\n";
		for my $row (uniq @{ $rows{$table} })
		{
			print "| $row | ", join(' | ', map { cell($table, $row, $_) } @heads), " |\n";
		}
	}
	return;
}

sub time_of
{
	my ($table, $row, $column, $contender) = @_;
	my $times = $seconds{$table}{$row}{$column}{$contender};
	return $times ? median(@$times) : 'NaN';
}

# Two blocks: ms of whole jobs, and GB/s of the kernel at 16 KiB.
sub print_chart_data
{
	for my $job (
		[ 'load JSON\n1 KiB', 'COPY FROM', '1 KiB', 'a file' ],
		[ 'export JSON\n1 KiB', 'COPY TO', '1 KiB', 'psql' ],
		[ 'JSON field\n16 KiB', 'JSON fields, table scans', '16 KiB', 'json' ],
		[ 'encode a table\n16 KiB', 'Table scans, stored plain', '16 KiB', 'encode' ],
		[ 'decode a table\n16 KiB', 'Table scans, stored plain', '16 KiB', 'decode' ])
	{
		my ($name, $table, @cell) = @$job;
		print qq("$name");
		print ' ', 1e3 * time_of("$table, $kernel", @cell, $_) for qw(fastb64 floor built-in);
		print "\n";
	}
	print "\n\n";
	for my $direction (qw(encode decode))
	{
		for my $shape ('one line', '76 LF')
		{
			print qq("$direction\\n$shape");
			print ' ', 16384e-9 / time_of("$kernel $direction", '16 KiB', $shape, $_)
			  for qw(fastb64 simdutf Chrome);
			print "\n";
		}
	}
	return;
}

$kernel ? print_chart_data() : print_tables();
