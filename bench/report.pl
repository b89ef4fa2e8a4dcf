#!/usr/bin/perl
# Turns the benchmark's measurements into Markdown tables, or with --chart into
# the data of its chart.
#
# A measurement is a line of: table, row, column, contender, seconds, and bytes
# (empty to show the time itself).  Lines that start with "#" are notes.
use strict;
use warnings;
use List::Util qw(uniq);

my $for_chart = @ARGV && $ARGV[0] eq '--chart' && shift @ARGV;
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
	return sprintf $number >= 20 ? '%.0f' : $number >= 2 ? '%.1f' : '%.2f', $number;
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

# Two blocks: GB/s of the best kernel at 16 KiB, and ms of table scans.
sub print_chart_data
{
	my ($kernel) = $tables[0] =~ /^(\S+)/x;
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
	print "\n\n";
	for my $direction (qw(encode decode))
	{
		for my $size ('1 KiB', '256 KiB')
		{
			print qq("$direction\\n$size");
			print ' ', 1e3 * time_of('Table scans, stored plain', $size, $direction, $_)
			  for qw(fastb64 floor built-in);
			print "\n";
		}
	}
	return;
}

$for_chart ? print_chart_data() : print_tables();
