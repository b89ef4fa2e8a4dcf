# shellcheck shell=bash
# The "arm" suite: pg_regress on Debian's arm64 server, which QEMU runs.  This
# machine's own programs make the cluster, and are the clients.

arm=$work/arm64

# The server, its headers and its libraries, but for LLVM, which only JIT needs.
# usage: fetch_arm_packages MAJOR_VERSION DIRECTORY
fetch_arm_packages() {
	local state=$work/arm64-apt libraries
	local options=(-o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Dir::State::status=/dev/null)
	say "Fetching PostgreSQL $1 for arm64"
	private_apt "$state" apt-get "${options[@]}" update >/dev/null 2>&1 || true
	mapfile -t libraries < <(private_apt "$state" apt-cache "${options[@]}" depends "postgresql-$1" |
		awk '$1 == "Depends:" && $2 ~ /^lib/ && $2 !~ /^libllvm/ { print $2 }')
	[ ${#libraries[@]} != 0 ] || return "$SKIPPED"
	quietly private_apt "$state" apt-get "${options[@]}" install -y --download-only --no-install-recommends \
		"${libraries[@]}" zlib1g-dev libzstd-dev
	(cd "$state/archives" && quietly private_apt "$state" apt-get "${options[@]}" download postgresql-{,client-,server-dev-}"$1")
	mkdir -p "$cache"
	mv "$state/archives" "$2"
}

# usage: unpack_arm_packages DIRECTORY
unpack_arm_packages() {
	local deb link
	mkdir -p "$arm/usr/lib"
	ln -s usr/lib "$arm/lib"
	for deb in "$1"/*.deb; do
		dpkg-deb --fsys-tarfile "$deb" | tar -C "$arm" -xf - --keep-directory-symlink --no-same-owner --exclude=bitcode
	done
	find "$arm" -lname '/*' | while read -r link; do
		ln -sfn "$arm$(readlink "$link")" "$link"
	done
}

# Makes commands "postgres" and "pg_config" in the top directory, and builds with the latter.
build_for_arm() {
	local debs=$cache/arm64-$1 program
	[ -d "$debs" ] || fetch_arm_packages "$1" "$debs"
	unpack_arm_packages "$debs"
	for program in postgres pg_config; do
		printf '#!/bin/sh\nexec "%s" -L "%s" "%s" "$@"\n' "$(command -v qemu-aarch64)" "$arm" \
			"$arm/usr/lib/postgresql/$1/bin/$program" >"$arm/$program"
		chmod +x "$arm/$program"
	done
	report_paths_under "$arm" "$arm/pg_config"
	copy_project "$arm/tree"
	quietly make -C "$arm/tree" -j "$jobs" PG_CONFIG="$arm/pg_config" CC="aarch64-linux-gnu-gcc --sysroot=$arm" COPT=-Werror install
}

is_arm_with_neon() {
	sql -c BEGIN -c 'CREATE EXTENSION fastb64' -c 'SELECT version(), fastb64_kernel()' -c ROLLBACK | grep ' on aarch64-.*|neon$'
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

suite_arm() {
	local major
	major=$(major_version)
	if [ "$(uname -m)" = aarch64 ] || ! have apt-get; then
		record skipped 'an emulated arm64 server, which needs Debian on another CPU'
		return
	fi
	need_packages qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross gzip zstd
	check "built for Debian's arm64 server" build_for_arm "$major"
	[ -e "$arm/usr/lib/postgresql/$major/lib/fastb64.so" ] || return 0

	PG_CONFIG=$arm/pg_config server_program=$arm/postgres start_cluster 'jit = off'
	check 'the server is an arm64 one, and the kernel is neon' is_arm_with_neon
	check 'zlib on arm64' reads_output_of gzip
	[ "$major" -lt 15 ] || check 'libzstd on arm64' reads_output_of zstd
	check 'pg_regress on arm64' installcheck
	stop_cluster
}
