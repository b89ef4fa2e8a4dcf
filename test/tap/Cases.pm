package Cases;

# What the tests of the files in test/cases share.
use strict;
use warnings;
use Exporter 'import';
use Fastb64 qw(project_file read_bytes);
use JSON::PP;
use Test::More;

our @EXPORT_OK = qw(cases_in says never_says);

sub cases_in
{
	my ($directory) = @_;
	return map { @{ decode_json(read_bytes($_)) } } glob project_file("$directory/*.json");
}

# The messages of that level, without their labels or the SQL that they quote.  Only the first error
# counts, since the others follow from it.
sub messages_in
{
	my ($said, $level) = @_;
	my @messages = grep { /\A$level:/x } split /^(?=(?:ERROR|WARNING|NOTICE):)/mx, $said;
	splice @messages, 1 if $level eq 'ERROR' && @messages;
	return join '', map { s/^(?:LINE[ ]\d+|QUERY):.*//gmrx =~ s/^[A-Z]+:[ ]{2}//gmrx } @messages;
}

sub has_phrase
{
	my ($text, $phrase) = @_;
	die "'$phrase' is too short to prove anything\n" if length $phrase < 3;

	# At neither end may it cut a word in two.
	my $edge = qr/(?<!\w)|(?!\w)/x;
	return $text =~ /$edge\Q$phrase\E$edge/ix;
}

# Those messages have each phrase, in any case.  With no phrases, there is no such message.
sub says
{
	my ($said, $level, $phrases, $name) = @_;
	return unlike($said, qr/^$level:/mx, "$name: no $level") if !$phrases;
	my $text = messages_in($said, $level);
	my @missing = grep { !has_phrase($text, $_) } @$phrases;
	return ok($text ne '' && !@missing, "$name: the $level has: @$phrases") || diag $said;
}

sub never_says
{
	my ($said, $words, $name) = @_;
	unlike($said, qr/\Q$_\E/ix, "$name: nothing says $_") for @{ $words // [] };
	return;
}

1;
