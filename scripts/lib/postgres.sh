# shellcheck shell=bash
# A private copy of PostgreSQL with the extension installed in it, and a
# throwaway cluster.  PostgreSQL finds its files relative to its programs, so
# the copy needs no privilege and leaves the real installation alone.

prefix=$work/postgres
tree=$work/tree
cluster=$work/cluster
server_environment=()
server_program=
initdb_program=initdb

can_build_and_serve() {
	[ -x "$("$1" --bindir 2>/dev/null)/postgres" ] && [ -f "$("$1" --pgxs)" ] &&
		[ -f "$("$1" --includedir-server)/postgres.h" ]
}

# The newest that is installed, or else the one that the distribution offers.
debian_postgres_version() {
	local version
	for version in $(seq 30 -1 13); do
		if is_installed "postgresql-$version"; then
			echo "$version"
			return
		fi
	done
	update_package_lists
	run_apt apt-cache depends postgresql | grep -Eom1 '[0-9]+$' || die "apt offers no PostgreSQL"
}

# Sets PG_CONFIG.
find_postgres() {
	local version
	need_packages gcc libc6-dev make zlib1g-dev libzstd-dev
	if [ -n "${PG_CONFIG:-}" ]; then
		can_build_and_serve "$PG_CONFIG" ||
			die "$PG_CONFIG does not lead to both a PostgreSQL server and its development files"
	elif can_build_and_serve pg_config; then
		PG_CONFIG=pg_config
	elif have apt-get; then
		version=$(debian_postgres_version)
		need_packages "postgresql-$version"
		need_server_headers "$version"
		PG_CONFIG=/usr/lib/postgresql/$version/bin/pg_config
		[ -x "$PG_CONFIG" ] || PG_CONFIG=$unpacked$PG_CONFIG
	else
		die "this needs a PostgreSQL server (13 or later) with its development files, and pg_config on PATH or in PG_CONFIG"
	fi
}

# Unlike the server, some builds of pg_config do not notice that they have moved.
# usage: report_paths_under ROOT PG_CONFIG
report_paths_under() {
	mv "$2" "$2.real"
	cat >"$2" <<-SCRIPT
		#!/bin/sh
		case \$1 in
		--bindir | --sharedir | --pkglibdir | --includedir-server | --pgxs)
		"$2.real" "\$1" | sed "s|^.*/${work##*/}/${1##*/}||; s|^|$1|" ;;
		*) exec "$2.real" "\$@" ;;
		esac
	SCRIPT
	chmod +x "$2"
}

# Points PATH and PG_CONFIG at the copy.
copy_postgres() {
	local option directory from bindir layers=("$unpacked" '')
	can_build_and_serve "$PG_CONFIG" || layers+=("$headers")
	for option in --sharedir --pkglibdir --includedir-server --bindir; do
		directory=$("$PG_CONFIG" "$option")
		directory=${directory#"$unpacked"}
		mkdir -p "$prefix$directory"
		for from in "${layers[@]/%/$directory}"; do
			[ ! -d "$from" ] || tar -C "$from" -cf - --exclude=bitcode --exclude='fastb64*' . |
				tar -C "$prefix$directory" -xf - --no-same-owner
		done
	done
	bindir=$prefix$directory

	report_paths_under "$prefix" "$bindir/pg_config"
	export PATH=$bindir:$PATH PG_CONFIG=$bindir/pg_config
}

# Debian has no PostgreSQL 14 or 16.  conda-forge's cannot run from a copy, so each
# private one is installed anew.  usage: install_from_conda DIRECTORY
install_from_conda() {
	quietly micromamba create --yes --prefix "$1" --override-channels --channel conda-forge "postgresql=$CONDA_POSTGRES" zlib zstd
}

# It lacks the Perl modules of TAP tests, and names a compiler of its own.
swap_for_conda() {
	mv "$(dirname "$("$PG_CONFIG" --pgxs)")/../test/perl" "$work/perl"
	rm -rf "$prefix"
	install_from_conda "$prefix"
	export PATH=$prefix/bin:$PATH PG_CONFIG=$prefix/bin/pg_config MAKEFLAGS=CC=gcc
	mv "$work/perl" "$(dirname "$("$PG_CONFIG" --pgxs)")/../test/perl"
}

# Each run builds in a new directory, which ccache must not take for a new source.
use_ccache() {
	[ -d /usr/lib/ccache ] && have ccache || return 0
	export PATH=/usr/lib/ccache:$PATH CCACHE_DIR=${CCACHE_DIR:-$cache/ccache} CCACHE_BASEDIR=$work CCACHE_NOHASHDIR=1
}

build_extension() {
	find_postgres
	use_ccache
	copy_postgres
	[ -z "${CONDA_POSTGRES:-}" ] || swap_for_conda
	say "Building fastb64 for $("$PG_CONFIG" --version)"
	copy_project "$tree"
	quietly make -C "$tree" -j "$jobs" PG_CONFIG="$PG_CONFIG" install
}

# Other extensions, where Debian has them for this server.  They go into the private copy.
need_neighbours() {
	local version name package deb
	version=$("$PG_CONFIG" --version | sed -nE 's/^PostgreSQL ([0-9]+).*(Debian|Ubuntu).*/\1/p')
	[ -n "$version" ] || return 0
	mkdir -p "$work/neighbours"
	for name in pgaudit set-user timescaledb pgvector pgtt; do
		package=postgresql-$version-$name
		if ! is_installed "$package" && is_offered "$package"; then
			(cd "$work/neighbours" && quietly run_apt apt-get download "$package")
		fi
	done
	for deb in "$work"/neighbours/*.deb; do
		[ ! -f "$deb" ] || dpkg-deb -x "$deb" "$prefix"
	done
}

major_version() {
	"$PG_CONFIG" --version | grep -Eo '[0-9]+' | sed -n 1p
}

has_extension() {
	[ -e "$("$PG_CONFIG" --sharedir)/extension/$1.control" ]
}

# PostgreSQL refuses to run as root.
server_user() {
	if ! is_root; then id -un; elif id -un postgres 2>/dev/null; then :; else echo nobody; fi
}

as_server_user() {
	if is_root; then
		(cd "$work" && setpriv --reuid "$(server_user)" --regid "$(id -g "$(server_user)")" --clear-groups env HOME="$work" "$@")
	else
		"$@"
	fi
}

make_server_directory() {
	mkdir -m 700 "$1"
	! is_root || chown "$(server_user)" "$1"
}

stop_cluster() {
	[ ! -f "$cluster/data/postmaster.pid" ] || quietly as_server_user pg_ctl stop -D "$cluster/data" -m immediate
	rm -rf "$cluster"
}

# It listens only on a socket in a private directory.  Any arguments are lines
# for postgresql.conf.  Points the PG* variables at it.
start_cluster() {
	local variable
	for variable in "${!PG@}"; do
		[[ $variable = PG_* ]] || unset "$variable"
	done
	export PGHOST=$cluster PGPORT=5432 PGUSER=postgres PGDATABASE=postgres

	at_exit stop_cluster
	make_server_directory "$cluster"
	quietly as_server_user "$initdb_program" -D "$cluster/data" -U postgres -A trust -E UTF8 --no-locale --no-sync
	printf '%s\n' "listen_addresses = ''" "unix_socket_directories = '$cluster'" 'fsync = off' "$@" >>"$cluster/data/postgresql.conf"
	quietly as_server_user env ${server_environment[@]+"${server_environment[@]}"} pg_ctl start -D "$cluster/data" -l "$cluster/log" -t 300 \
		${server_program:+-p "$server_program"} ||
		die "the server did not start: $(cat "$cluster/log")"
	[ "$(sql -c "SELECT setting FROM pg_config WHERE name = 'PKGLIBDIR'")" -ef "$("$PG_CONFIG" --pkglibdir)" ] ||
		die "this PostgreSQL cannot run from a copy"
}

sql() {
	psql -XqAt -v ON_ERROR_STOP=1 "$@"
}
