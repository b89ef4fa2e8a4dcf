# shellcheck shell=bash
# Servers that Debian does not ship: one with assertions on, and one on musl.  They are
# built from its source packages, and kept in the cache.

SOURCE_VERSION=18
asserting=$cache/assertions-$SOURCE_VERSION
on_musl=$cache/musl-$SOURCE_VERSION

# usage: fetch_source PACKAGE DIRECTORY
fetch_source() {
	mkdir -p "$2"
	(cd "$2" && quietly sid_apt deb-src apt-get source --download-only --tar-only "$1")
	tar -C "$2" -xf "$2"/*.orig.tar.*[z2] --strip-components=1 --no-same-owner
}

# usage: build_server DIRECTORY TARGET_FOR_MAKE ARGUMENT_FOR_CONFIGURE...
build_server() {
	local source=$work/server-source
	say "Building PostgreSQL $SOURCE_VERSION into $1"
	rm -rf "$source"
	fetch_source "postgresql-$SOURCE_VERSION" "$source"
	quietly env -C "$source" ./configure --enable-tap-tests "${@:3}"

	# With that rpath, it finds its own libpq wherever it is copied to.
	# shellcheck disable=SC2016 # make and the dynamic linker expand it
	quietly make -s -C "$source" -j "$jobs" rpathdir='$$ORIGIN/../lib' DESTDIR="$source/installed" "$2"
	mkdir -p "$cache"
	mv "$source/installed/usr/local/pgsql" "$1"
}

need_server_tools() {
	need_packages gcc libc6-dev make bison flex bzip2 xz-utils pkg-config perl libipc-run-perl "$@"
}

need_asserting_server() {
	need_server_tools lib{icu,lz4,readline,xml2,zstd}-dev zlib1g-dev
	[ -d "$asserting" ] || build_server "$asserting" install-world-bin \
		--enable-cassert --with-{libxml,lz4,zstd} CC=/usr/bin/gcc CFLAGS='-Og -pipe'
}

# Debian has no libraries for musl, nor the kernel's headers.  pg_regress needs only zlib.
need_musl_server() {
	local extras=$on_musl-extras
	need_server_tools musl-tools
	[ ! -d "$on_musl" ] || return 0
	fetch_source zlib "$work/zlib"
	quietly env -C "$work/zlib" CC=musl-gcc CFLAGS=-fPIC ./configure --static --prefix="$extras"
	quietly make -C "$work/zlib" -j "$jobs" install
	ln -sf -t "$extras/include" /usr/include/{linux,asm-generic,"$(gcc -print-multiarch)/asm"}
	build_server "$on_musl" install --without-{icu,readline} --with-includes="$extras/include" --with-libraries="$extras/lib" \
		CC=musl-gcc CFLAGS='-O0 -pipe'
}
