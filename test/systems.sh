# shellcheck shell=bash
# The "systems" suite: macOS, musl and the next PostgreSQL, as far as they can be tried here.

# Of this machine's headers, the compiler sees only the server's, zlib's and libzstd's.
# usage: compiles_elsewhere COMPILER SOURCE_DIRECTORY...
compiles_elsewhere() {
	mkdir -p "$work/libraries"
	touch "$work/libraries/libintl.h" # the server's c.h includes it, and on macOS it is Homebrew's
	gcc -M -x c - <<<$'#include <zlib.h>\n#include <zstd.h>\n#include <zstd_errors.h>' | grep -oE '[^ ]*/z[a-z_]*\.h' |
		xargs cp -t "$work/libraries"
	in_tree compiles_cleanly "$1 -idirafter $work/libraries" "${@:2}"
}

# zig is clang with the headers of other systems.  Debian has no package of it.
compiles_for_macos() {
	local zig=$cache/zig/bin/zig

	# Linux's server declares its own strlcpy(), which fortifying makes a macro.
	local flags='-g0 -fno-sanitize=all -D_FORTIFY_SOURCE=0'
	have micromamba || { echo 'skipped: micromamba is not installed' && return "$SKIPPED"; }
	[ -x "$zig" ] || quietly micromamba create --yes --prefix "$cache/zig" --override-channels --channel conda-forge zig=0.13
	export ZIG_GLOBAL_CACHE_DIR=$work/zig ZIG_LOCAL_CACHE_DIR=$work/zig
	compiles_elsewhere "$zig cc -target aarch64-macos $flags" src

	# Unlike clang, zig turns off each feature that is not named, even in the AVX-512 kernel.
	compiles_elsewhere "$zig cc -target x86_64-macos -mcpu=baseline+evex512 $flags" src/{kernel,json}
}

# Compiles some files anew in a copy of the tree, as if the server's headers said 20.
# usage: make_as_if_newer OBJECT...
make_as_if_newer() {
	local newer=$work/newer
	rm -rf "$newer" && cp -a "$tree" "$newer" && mkdir "$newer/include" || return
	touch "$newer/include/varatt.h" # before 16, postgres.h has all of it
	printf '%s\n' '#include "postgres.h"' '#undef PG_VERSION_NUM' '#define PG_VERSION_NUM 200000' >"$newer/include/twenty.h"
	(cd "$newer" && rm "$@" && make -s "$@" COPT="-Werror -I$("$PG_CONFIG" --includedir-server) -idirafter include -include twenty.h")
}

newer_server_stops_build() {
	local object
	for object in src/etl/copy/from/{insert_by_copy,read_csv}.o; do
		(make_as_if_newer "$object" 2>&1 || true) | grep -m 1 "error.*COPY's private state"
		test ! -e "$work/newer/$object"
	done
}

newer_server_reads_stored_values() {
	local own_reading='systable_beginscan_ordered|LZ4_decompress_safe'
	nm -u "$tree/fastb64.so" | grep -E "$own_reading"
	make_as_if_newer src/pg/{fetch,toast}.o
	quietly make -C "$work/newer" install
	nm -u "$("$PG_CONFIG" --pkglibdir)/fastb64.so" | { grep -E "$own_reading" || true; } | diff /dev/null -
	SQL_TESTS=storage installcheck
}

suite_systems() {
	need_packages musl-tools
	check 'musl, with warnings as errors' compiles_elsewhere musl-gcc src
	check 'macOS, with warnings as errors' compiles_for_macos
	check "a newer server stops the build of what uses COPY's state" newer_server_stops_build
	start_cluster
	check 'a newer server reads stored values itself' newer_server_reads_stored_values
	stop_cluster
	quietly make -C "$tree" install
}
