# shellcheck shell=bash
# The kernels beside release 1.0 and their peers, which come from Debian's packages.

# shellcheck source=scripts/lib/simdutf.sh
. "$project/scripts/lib/simdutf.sh"

bench_kernels() {
	local release=$work/source-1.0
	need_packages g++ libmodpbase64-dev
	fetch_simdutf
	if export_release 1.0 "$release"; then
		quietly make -C "$release" -j "$jobs" PG_CONFIG="$PG_CONFIG"
	else
		release=
		echo '# Release 1.0 was not run: it needs git history' >>"$measurements"
	fi
	quietly make -C "$tree" -f bench/Makefile SIMDUTF="$simdutf" RELEASE="$release"
	"$tree/build/bench_kernels" $((rounds * 3)) "$@" >>"$measurements"
}
