# shellcheck shell=bash
# The "arm" and "i386" suites: pg_regress on Debian's server for another CPU.  Its
# packages are only unpacked.  This machine's own programs are the clients.

# The server, its headers and its libraries, but for LLVM, which only JIT needs.
# usage: fetch_foreign_packages ARCHITECTURE MAJOR_VERSION DIRECTORY
fetch_foreign_packages() {
	local state=$work/$1-apt libraries
	local options=(-o APT::Architecture="$1" -o APT::Architectures="$1" -o Dir::State::status=/dev/null)
	say "Fetching PostgreSQL $2 for $1"
	private_apt "$state" apt-get "${options[@]}" update >/dev/null 2>&1 || true
	mapfile -t libraries < <(private_apt "$state" apt-cache "${options[@]}" depends "postgresql-$2" |
		awk '$1 == "Depends:" && $2 ~ /^lib/ && $2 !~ /^libllvm/ { print $2 }')
	[ ${#libraries[@]} != 0 ] || return "$SKIPPED"
	quietly private_apt "$state" apt-get "${options[@]}" install -y --download-only --no-install-recommends \
		"${libraries[@]}" zlib1g-dev libzstd-dev
	(cd "$state/archives" && quietly private_apt "$state" apt-get "${options[@]}" download postgresql-{,client-,server-dev-}"$2")
	mkdir -p "$cache"
	mv "$state/archives" "$3"
}

# usage: unpack_foreign_packages DIRECTORY ROOT
unpack_foreign_packages() {
	local deb link
	mkdir -p "$2/usr/lib"
	ln -s usr/lib "$2/lib"
	for deb in "$1"/*.deb; do
		dpkg-deb --fsys-tarfile "$deb" | tar -C "$2" -xf - --keep-directory-symlink --no-same-owner --exclude=bitcode
	done
	find "$2" -lname '/*' | while read -r link; do
		ln -sfn "$2$(readlink "$link")" "$link"
	done
}

foreign_bindir() {
	echo "$work/$1/usr/lib/postgresql/$(major_version)/bin"
}

# The server's programs become scripts that start them with the launcher.
# usage: build_for ARCHITECTURE COMPILER LAUNCHER...
build_for() {
	local root=$work/$1 debs bindir program
	debs=$cache/$1-$(major_version) bindir=$(foreign_bindir "$1")
	[ -d "$debs" ] || fetch_foreign_packages "$1" "$(major_version)" "$debs"
	unpack_foreign_packages "$debs" "$root"
	for program in "$bindir"/{postgres,initdb,pg_config}; do
		mv "$program" "$program.$1"
		printf '#!/bin/sh\nexec %s"$@"\n' "$(printf '"%s" ' "${@:3}" "$program.$1")" >"$program"
		chmod +x "$program"
	done
	report_paths_under "$root" "$bindir/pg_config"
	copy_project "$root/tree"
	quietly make -C "$root/tree" -j "$jobs" PG_CONFIG="$bindir/pg_config" CC="$2 --sysroot=$root" COPT='-Werror -g0' install
}

# usage: start_foreign_cluster ARCHITECTURE
start_foreign_cluster() {
	local bindir
	bindir=$(foreign_bindir "$1")
	[ -e "$bindir/../lib/fastb64.so" ] || return
	PG_CONFIG=$bindir/pg_config server_program=$bindir/postgres start_cluster 'jit = off'
}

# usage: server_is CPU KERNEL
server_is() {
	sql -c BEGIN -c 'CREATE EXTENSION fastb64' -c 'SELECT version(), fastb64_kernel()' -c ROLLBACK | grep " on $1-.*|$2\$"
}

# usage: reads_output_of COMPRESSOR
reads_output_of() {
	local sample=$tree/README.md
	sql -v packed="$("$1" -c <"$sample" | base64)" <<-'SQL' | base64 -d | cmp - "$sample"
		BEGIN;
		CREATE EXTENSION fastb64;
		SELECT fast_encode(fast_decompress(fast_decode(:'packed')));
		ROLLBACK;
	SQL
}

# usage: check_foreign_cluster ARCHITECTURE CPU KERNEL
check_foreign_cluster() {
	check "the server is an $1 one, and the kernel is $3" server_is "$2" "$3"
	check "zlib on $1" reads_output_of gzip
	[ "$(major_version)" -lt 15 ] || check "libzstd on $1" reads_output_of zstd
	check "pg_regress on $1" installcheck
}

# This machine's initdb makes the cluster, which is much quicker than under emulation.
suite_arm() {
	if [ "$(uname -m)" = aarch64 ] || ! have apt-get; then
		record skipped 'an emulated arm64 server, which needs Debian on another CPU'
		return
	fi
	need_packages qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross gzip zstd
	check "built for Debian's arm64 server" build_for arm64 aarch64-linux-gnu-gcc "$(command -v qemu-aarch64)" -L "$work/arm64"
	start_foreign_cluster arm64 || return 0
	check_foreign_cluster arm64 aarch64 neon
	stop_cluster
}

# usage: is_refused EXPRESSION MESSAGE
is_refused() {
	(sql -c BEGIN -c 'CREATE EXTENSION fastb64' -c "SELECT length($1)" -c ROLLBACK 2>&1 || true) | tee "$work/refusal"
	grep -qFx "ERROR:  $2" "$work/refusal"
}

# An x86-64 CPU runs these programs itself.  They need a cluster of their own making.
suite_i386() {
	local lib=$work/i386/usr/lib/i386-linux-gnu
	if [ "$(uname -m)" != x86_64 ] || ! have apt-get; then
		record skipped 'an i386 server, which needs Debian on x86-64'
		return
	fi
	need_packages gcc-i686-linux-gnu libc6-dev-i386-cross gzip zstd
	make_tests test_codec_i386
	check 'the C tests on i386' codec_test i386 scalar
	check "built for Debian's i386 server" build_for i386 i686-linux-gnu-gcc "$lib/ld-linux.so.2" --library-path "$lib"
	initdb_program=$(foreign_bindir i386)/initdb start_foreign_cluster i386 || return 0
	check_foreign_cluster i386 i686 scalar
	check 'a conversion whose buffer would pass 32 bits' is_refused \
		"fast_encode_text(repeat('a', 1073500000), 'base64', 'EUC_JIS_2004')" 'out of memory'
	check 'a path whose steps would' is_refused \
		"fast_decode_json('{}'::json, VARIADIC array_fill(''::text, '{179000000}'))" 'path has too many elements'
	check 'floats that would pass the length of a value' is_refused \
		"fast_encode_float4(array_fill(0::real, '{135000000}'), 'float64')" 'result of encoding conversion is too large'
	stop_cluster
}
