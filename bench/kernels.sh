# shellcheck shell=bash
# The kernels beside their peers, which come from Debian's packages.

# shellcheck source=scripts/lib/simdutf.sh
. "$project/scripts/lib/simdutf.sh"

bench_kernels() {
	need_packages g++ libmodpbase64-dev
	fetch_simdutf
	quietly make -C "$tree" -f bench/Makefile SIMDUTF="$simdutf"
	"$tree/build/bench_kernels" $((rounds * 3)) "$@" >>"$measurements"
}
