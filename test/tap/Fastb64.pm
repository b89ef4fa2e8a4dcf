package Fastb64;

# What the TAP tests share.
use strict;
use warnings;
use Exporter 'import';
use File::Basename qw(dirname);
use File::Spec;
use IPC::Run;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils ();
use Time::HiRes qw(sleep);

our @EXPORT_OK = qw(start_node query attempt version_of project_file read_bytes write_bytes bytea
  text_of output_of pg_config python_with has_extension has_zstd has_node_postgres outcome_of build_router
  start_pgbouncer);

my $project = File::Spec->rel2abs(dirname(__FILE__) . '/../..');

# With the extension, and these helpers, in database postgres.
my $helpers = <<'SQL';
CREATE EXTENSION fastb64;
CREATE FUNCTION noise(size int, seed int DEFAULT 0) RETURNS bytea IMMUTABLE PARALLEL SAFE LANGUAGE sql AS $$
    SELECT substr(string_agg(sha512(int4send(seed) || int4send(i)), ''::bytea), 1, size)
    FROM generate_series(0, size / 64) AS i $$;
CREATE FUNCTION memory_kb(field text) RETURNS bigint LANGUAGE sql AS $$
    SELECT substring(pg_read_file('/proc/self/status', 0, 10000) FROM field || ':\s*(\d+)')::bigint $$;
SQL

sub start_node
{
	my ($name, @settings) = @_;
	my $node = PostgreSQL::Test::Cluster->new($name);
	$node->init(extra => [ '--encoding=UTF8', '--no-locale' ]);
	$node->append_conf(
		'postgresql.conf', join "\n",
		'log_statement = none',
		'log_min_error_statement = panic', @settings);
	$node->start;
	query($node, $helpers);
	return $node;
}

sub query
{
	my ($node, $sql, $database) = @_;
	return $node->safe_psql($database // 'postgres', $sql);
}

# All that psql prints, errors too, going on after each.
sub attempt
{
	my ($node, $sql, $database, @options) = @_;
	my $output = '';
	IPC::Run::run([ 'psql', '-XqAt', '-d', $node->connstr($database // 'postgres'), @options ],
		'<', \$sql, '>', \$output, '2>&1');
	chomp $output;
	return $output;
}

# Each error's SQLSTATE, each COPY's tag, and each line that starts with "=".
sub outcome_of
{
	my ($node, $sql) = @_;
	my $output = attempt($node, $sql, 'postgres', qw(-v QUIET=off -v VERBOSITY=sqlstate));
	return join ' ', grep { defined } $output =~ /ERROR:\s+(\w{5})|^(COPY[ ]\d+|=.*)$/gmx;
}

sub version_of
{
	my ($node) = @_;
	return int(query($node, 'SHOW server_version_num') / 10_000);
}

sub project_file
{
	my ($name) = @_;
	return "$project/$name";
}

sub read_bytes
{
	my ($path) = @_;
	open my $file, '<:raw', $path or die "$path: $!\n";
	my $bytes = do { local $/ = undef; <$file> };
	close $file or die "$path: $!\n";
	return $bytes;
}

sub write_bytes
{
	my ($path, @pieces) = @_;
	open my $file, '>:raw', $path or die "$path: $!\n";
	print {$file} @pieces;
	close $file or die "$path: $!\n";
	return $path;
}

# SQL for any bytes, and for any UTF-8 as text.
sub bytea
{
	my ($bytes) = @_;
	return q{'\x} . unpack('H*', $bytes) . q{'::bytea};
}

sub text_of
{
	my ($utf8) = @_;
	return 'convert_from(' . bytea($utf8) . q{, 'UTF8')};
}

sub output_of
{
	my ($input, @command) = @_;
	IPC::Run::run(\@command, '<', \$input, '>', \my $output) or die "@command failed\n";
	return $output;
}

sub pg_config
{
	my ($option) = @_;
	return output_of('', 'pg_config', $option) =~ s/\n\z//rx;
}

sub has_extension
{
	my ($name) = @_;
	return -e pg_config('--sharedir') . "/extension/$name.control";
}

# The path of test/module/router.c as a library, which is installed nowhere.
sub build_router
{
	my $library = File::Spec->rel2abs(PostgreSQL::Test::Utils::tempdir()) . '/router.so';
	local $ENV{CCACHE_DISABLE} = 1;    # the server's user cannot write to its cache
	output_of(
		'', qw(cc -shared -fPIC -D_GNU_SOURCE -o),
		$library,
		'-I' . pg_config('--includedir-server'),
		project_file('test/module/router.c'));
	return $library;
}

my @pools;
END { local $? = 0; $_->kill_kill for @pools }

# Gives its port, or nothing if it is not installed.  It drops each session after one transaction, so
# nothing can work by luck.
sub start_pgbouncer
{
	my ($node, $database, $user) = @_;
	return if !eval { output_of('', 'pgbouncer', '--version') };

	my ($host, $port) = ($node->host, PostgreSQL::Test::Cluster::get_free_port());
	my $settings = write_bytes($node->basedir . '/pgbouncer.ini', <<"INI");
[databases]
$database = host=$host port=@{[ $node->port ]} user=$user
[pgbouncer]
unix_socket_dir = $host
listen_port = $port
auth_type = any
pool_mode = transaction
server_lifetime = 0
INI
	push @pools, IPC::Run::start([ 'pgbouncer', '--quiet', $settings ]);
	for (1 .. 600)
	{
		# Not on psql's input, which is a broken pipe if it cannot connect.
		my @options = ('-d', "host=$host port=$port dbname=$database", '-c', 'SELECT 1');
		return $port if attempt($node, '', $database, @options) eq '1';
		sleep 0.1;
	}
	die "pgbouncer did not start\n";
}

sub has_zstd
{
	my ($node) = @_;
	return query($node, q{SELECT 1 FROM pg_settings WHERE 'zstd' = ANY (enumvals) LIMIT 1});
}

sub has_node_postgres
{
	return eval { IPC::Run::run([ 'node', '-e', 'require("pg")' ], '>&', \my $unused) };
}

# A Python that has the module, if any has.  The first on PATH may not be the
# one that the system's packages are for.
sub python_with
{
	my ($module) = @_;
	for my $python ('/usr/bin/python3', 'python3')
	{
		return $python
		  if eval { IPC::Run::run([ $python, '-c', "import $module" ], '>&', \my $unused) };
	}
	return;
}

1;
