# shellcheck shell=bash
# The "lint" suite.  Layouts are those of Debian 12's formatters.

# shellcheck source=scripts/lib/simdutf.sh
. "$project/scripts/lib/simdutf.sh"

WARNINGS='-Werror -Wall -Wextra -Wshadow -Wno-unused-parameter -Wno-sign-compare -Wno-missing-field-initializers'

files_named() {
	find . -path ./build -prune -o -type f -name "$1" -print
}

files_run_by() {
	grep -rlE --exclude-dir=build "^#!.*\b($1)\$" .
}

lint_c_layout() {
	{ files_named '*.[ch]' && files_named '*.cpp'; } | xargs clang-format --dry-run --Werror
}

# The server's headers are not ours to be warned about.  Any string will do for our version.
server_headers() {
	echo "-isystem $("$PG_CONFIG" --includedir-server) -D_GNU_SOURCE -DFASTB64_VERSION=__FILE__"
}

# Some of gcc's warnings come from its optimizer, and none of clang's.
# usage: compiles_cleanly COMPILER SOURCE_DIRECTORY...
compiles_cleanly() {
	# shellcheck disable=SC2016,SC2046,SC2086 # the inner shell expands them; lists of flags
	find "${@:2}" -name '*.c' -print0 | xargs -0 -n 1 -P "$jobs" sh -c '"$@" -c -o "$0.$$.o"' "$work/compiled" \
		$1 -Isrc $(server_headers) $WARNINGS -Wdeclaration-after-statement -Wmissing-prototypes -Wvla
}

lint_c() {
	# shellcheck disable=SC2016 # the inner shell expands them
	files_named '*.c' | xargs -n 4 -P "$jobs" sh -c 'clang-tidy --quiet "$@" -- $0' "-Isrc -Itest/c $(server_headers) -isystem /usr/include/postgresql"
	clang-tidy --quiet src/kernel/neon/*.c -- -Isrc --target=aarch64-linux-gnu
	clang-tidy --quiet bench/simdutf_peer.cpp -- -std=c++17 -isystem "$simdutf/usr/include"
} 2> >(grep -v 'warnings generated' >&2)

# Someone who reads the base64 core need not read the loader.
core_does_without_loader() {
	grep -r --exclude-dir=etl --include='*.[ch]' '#include "etl/' src | diff - <(echo 'src/fastb64.c:#include "etl/copy/hook.h"')
}

lint_shell() {
	{ files_named '*.sh' && files_run_by 'sh|bash'; } >"$work/shell-files"
	xargs shellcheck --external-sources <"$work/shell-files"
	xargs shfmt --diff <"$work/shell-files"
}

lint_perl() {
	local file
	{ files_named '*.p[lm]' && files_run_by perl; } | sort -u >"$work/perl-files"
	xargs perlcritic --quiet --stern <"$work/perl-files"
	while read -r file; do
		perltidy --standard-output "$file" | diff "$file" -
	done <"$work/perl-files"
}

# The Python that users copy: the blocks of docs/programs.md.  Document is the reader's model.
lint_python() {
	mkdir "$work/python"
	awk -v to="$work/python" '/^```/ { file = "" } file { print >file } /^```python/ { file = to "/line_" NR ".py" }' docs/programs.md
	flake8 --max-line-length 120 --builtins Document "$work"/python/*.py
}

exports_only_entry_points() {
	nm -D --defined-only fastb64.so | awk '$3 !~ /^(pg_finfo_)?fastb64_/ { print $3 }' | LC_ALL=C sort |
		diff - <(printf '%s\n' Pg_magic_func _PG_init)
}

in_tree() {
	cd "$tree" && "$@"
}

suite_lint() {
	need_packages clang clang-format clang-tidy g++ libmodpbase64-dev libpq-dev shellcheck shfmt libperl-critic-perl perltidy sqlfluff yamllint flake8
	[ "$(uname -m)" = aarch64 ] || need_packages gcc-aarch64-linux-gnu libc6-dev-arm64-cross
	fetch_simdutf
	check 'clang-format' in_tree lint_c_layout
	check 'gcc, with warnings as errors' in_tree compiles_cleanly 'gcc -O2' src
	check 'clang, with warnings as errors' in_tree compiles_cleanly clang src
	check 'gcc for AArch64, with warnings as errors' in_tree compiles_cleanly 'aarch64-linux-gnu-gcc -O2' src/{base,kernel,codec,formats,json,etl/json}
	check 'clang for AArch64, with warnings as errors' in_tree compiles_cleanly 'clang --target=aarch64-linux-gnu' src/{base,kernel,codec,formats,json,etl/json}
	check 'only the line for its hook includes from src/etl' in_tree core_does_without_loader
	check 'the library exports only what the server calls' in_tree exports_only_entry_points
	check 'clang-tidy' in_tree lint_c
	check 'shellcheck and shfmt' in_tree lint_shell
	check 'perlcritic and perltidy' in_tree lint_perl
	check 'flake8' in_tree lint_python
	check 'sqlfluff' in_tree sqlfluff lint --processes "$jobs" .
	check 'yamllint' in_tree yamllint --strict .github
}
