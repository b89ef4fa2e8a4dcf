# shellcheck shell=bash
# The suites of scripts/test that run the code.

# For a build whose speed does not matter, and whose code another has tested.
UNOPTIMIZED='-O0 -g0'

make_tests() {
	quietly make -C "$tree" -j "$jobs" -f test/Makefile "${@/#/build/}"
}

cpu_offers() {
	local flag
	for flag; do
		grep -qE "^(flags|Features).* $flag( |\$)" /proc/cpuinfo || return
	done
}

# The best comes first.
native_kernels() {
	if [ "$(getconf LONG_BIT)" = 32 ]; then
		: # only the scalar kernel is built
	elif cpu_offers avx2 bmi1 bmi2 popcnt; then
		! cpu_offers avx512{f,bw,vl,vbmi,_vbmi2} || printf 'avx512 '
		printf 'avx2 '
	elif cpu_offers asimd; then
		printf 'neon '
	fi
	echo scalar
}

# usage: codec_test VARIANT KERNELS_THAT_MUST_RUN [EMULATOR...]
codec_test() {
	"${@:3}" "$tree/build/test_codec_$1" | tee "$work/codec.out"
	grep -Eq "^kernels: $2" "$work/codec.out"
}

suite_codec() {
	make_tests test_codec_plain test_codec_sanitized
	check 'kernels that run natively' codec_test plain "$(native_kernels)"
	check 'the same under ASan and UBSan' codec_test sanitized "$(native_kernels)"
}

suite_cpus() {
	local variants=(test_codec_plain test_codec_simde test_codec_s390x)
	need_packages libsimde-dev qemu-user gcc-s390x-linux-gnu libc6-dev-s390x-cross
	if [ "$(uname -m)" = x86_64 ]; then
		need_packages gcc-aarch64-linux-gnu libc6-dev-arm64-cross
		variants+=(test_codec_aarch64)
	fi
	make_tests "${variants[@]}"

	check 'avx512, through SIMDe' codec_test simde avx512
	check 'scalar on a big-endian CPU, emulated' codec_test s390x scalar qemu-s390x
	if [ "$(uname -m)" = x86_64 ]; then
		check 'neon, emulated' codec_test aarch64 neon qemu-aarch64
		check 'a CPU with no AVX2, emulated' codec_test plain scalar qemu-x86_64 -cpu qemu64
		check 'a CPU with AVX2 and no AVX-512, emulated' codec_test plain avx2 qemu-x86_64 -cpu max,avx512f=off
		check 'the extension itself on a CPU with no AVX2' runs_on_baseline_cpu
	fi
}

runs_on_baseline_cpu() {
	local data=$work/baseline
	make_server_directory "$data"
	quietly as_server_user initdb -D "$data" -A trust -E UTF8 --no-locale --no-sync
	as_server_user qemu-x86_64 -cpu qemu64 "$(command -v postgres)" --single -D "$data" postgres <<-'SQL' | grep -F '= "scalar true"'
		CREATE EXTENSION fastb64
		SELECT fastb64_kernel() || ' ' || (fast_decode(fast_encode(b)) = b) FROM (SELECT repeat('abc', 999)::bytea) AS t (b)
	SQL
}

fuzz() {
	local limit=-runs=${FUZZ_RUNS:-100000}
	[ -z "${FUZZ_SECONDS:-}" ] || limit=-max_total_time=$FUZZ_SECONDS
	mkdir -p "$project/build"
	"$tree/build/fuzz_$1" -seed=1 "$limit" -max_len=2600 -len_control=20 -timeout=20 -dict="$tree/test/fuzz/tokens.dict" \
		-artifact_prefix="$project/build/" "$(mktemp -d "$work/corpus.XXXXXX")" "$tree/test/fuzz/found" 2>&1 | grep -Ev '^(#[0-9]+.(NEW|REDUCE|pulse)|"|INFO|###|.NEW_FUNC)'
}

suite_fuzz() {
	local targets=("$tree"/test/fuzz/*.c)
	targets=("${targets[@]##*/}")
	targets=("${targets[@]%.c}")
	need_packages clang libclang-rt-dev
	make_tests "${targets[@]/#/fuzz_}"
	check_each 'fuzzing ' fuzz "${targets[@]}"
}

# A test may expect an error, and so overlook a crash or what a server with assertions reports.
shows_no_crash() {
	! grep -rhE -B 3 -A 10 'TRAP: |terminated by signal (4|6|7|11):|write past chunk end|problem in alloc set' "$@"
}

installcheck() {
	# To PGXS, TAP_TESTS means that there is a directory "t".
	make -s -C "$tree" installcheck TAP_TESTS= ${SQL_TESTS:+REGRESS="setup $SQL_TESTS"} && {
		shows_no_crash "$cluster/log"
		return
	}
	head -n 200 "$tree/regression.diffs"
	mkdir -p "$project/build"
	cp -R "$tree/results" "$project/build"
	grep -A 40 -E 'Sanitizer|runtime error|TRAP: |terminated by' "$cluster/log" | head -n 100
	return 1
}

has_native_kernels() {
	sql -c BEGIN -c 'CREATE EXTENSION fastb64' -c 'SELECT fastb64_kernels()' -c ROLLBACK | paste -sd ' ' | diff <(native_kernels) -
}

suite_sql() {
	start_cluster
	check "the kernels are those that this CPU offers: $(native_kernels)" has_native_kernels
	check 'pg_regress' installcheck
	stop_cluster
}

# The server is not instrumented, but its malloc is ASan's, and every chunk that
# is over 8 kB comes straight from that.
suite_sanitized() {
	local flags='-fsanitize=address,undefined -fno-sanitize-recover=all'
	quietly make -C "$tree" -B -j "$jobs" CC=gcc COPT="$flags" install

	# If ASan starts inside another library's first setlocale(), that hangs.
	gcc -x c -shared -fPIC -fsanitize=address -Wl,-z,initfirst -o "$work/asan_first.so" - <<<'int unused;'
	server_environment=(ASAN_OPTIONS=detect_leaks=0 LD_PRELOAD="$(gcc -print-file-name=libasan.so) $work/asan_first.so")
	start_cluster
	server_environment=()
	check 'ASan is in the server' grep -q libasan "/proc/$(head -n 1 "$cluster/data/postmaster.pid")/maps"
	check 'pg_regress under ASan and UBSan' installcheck
	stop_cluster
	quietly make -C "$tree" -B -j "$jobs" install
}

tap_test() {
	local scratch=$work/tap.$1 pgxs reason
	local logs=$scratch/tmp_check/log # before 16, the server's Perl modules allow no other
	pgxs=$(dirname "$("$PG_CONFIG" --pgxs)")/..
	make_server_directory "$scratch"
	as_server_user mkdir -p "$logs"
	as_server_user env -C "$scratch" TMPDIR="$scratch" TESTDIR="$scratch" TESTDATADIR="$scratch" TESTLOGDIR="$logs" \
		PG_REGRESS="$pgxs/test/regress/pg_regress" PGPORT=65432 FASTB64_DATA="${FASTB64_DATA:+$work/data}" \
		FASTB64_TEMPLATE="$work/template" PATH="$tree/test/bin:$PATH" \
		prove --directives -I "$pgxs/test/perl" -I "$tree/test/tap" "$tree/test/tap/$1" | tee "$scratch.out" || {
		tail -n 40 "$logs"/* || true
		shows_no_crash "$logs" || true
		return 1
	}
	shows_no_crash "$logs"
	rm -rf "$scratch"

	# A part that is skipped counts once, however many tests it has.
	sed -n 's/^ok [0-9]* # skip //p' "$scratch.out" | sort -u | while read -r reason; do
		record skipped "part of test/tap/$1: $reason"
	done
	! grep -q '^Result: NOTESTS' "$scratch.out" || return "$SKIPPED"
}

# A test that is interrupted leaves its servers running.
stop_tap_servers() {
	local pid_file
	find "$work" -path "$work/tap.*" -name postmaster.pid | while read -r pid_file; do
		as_server_user pg_ctl stop -D "${pid_file%/*}" -m immediate >/dev/null 2>&1 || true
	done
}

# For upgrade.pl, which is skipped without them.
install_releases() {
	local version
	for version in "${releases[@]}"; do
		export_release "$version" "$work/source-$version" || return 0
		install_beside "$work/source-$version" "$work/releases/$version" COPT="$UNOPTIMIZED"
	done
	export FASTB64_RELEASES=$work/releases
}

# Where there is a Node.js.  Debian's package of it would not go with any other build.
need_node_postgres() {
	have npm || return 0
	if [ ! -d "$cache/node-postgres/node_modules/pg-copy-streams" ]; then
		mkdir -p "$cache/node-postgres"
		quietly npm install --prefix "$cache/node-postgres" --ignore-scripts pg@8 pg-copy-streams@7 || return 0
	fi
	cp -R "$cache/node-postgres/node_modules" "$work"
	export NODE_PATH=$work/node_modules
}

# It is only unpacked, since installing it would start a service.
need_pgbouncer() {
	local libraries
	! have pgbouncer && is_offered pgbouncer || return 0
	mapfile -t libraries < <(run_apt apt-cache depends pgbouncer | awk '$1 == "Depends:" && $2 ~ /^lib/ { print $2 }')
	need_packages "${libraries[@]}"
	mkdir "$work/pgbouncer"
	(cd "$work/pgbouncer" && quietly run_apt apt-get download pgbouncer && dpkg-deb -x ./*.deb .)
	export PATH=$PATH:$work/pgbouncer/usr/sbin
}

suite_server() {
	local pattern patterns tests=()
	need_packages perl libipc-run-perl openssl ca-certificates gzip zstd python3 python3-psycopg2

	# Debian 11 has no psycopg 3, and Debian 12's Django and SQLAlchemy cannot use it.
	need_packages_if_offered python3-psycopg python3-asyncpg python3-django

	# Debian 11's SQLAlchemy is older than the select() that the docs use.
	! is_installed python3-psycopg || need_packages_if_offered python3-sqlalchemy
	need_node_postgres
	need_pgbouncer
	need_neighbours
	if [ -d "$unpacked/usr/share/ca-certificates" ]; then
		# Only installing that package makes the bundle.
		awk 1 "$unpacked"/usr/share/ca-certificates/*/*.crt >"$work/ca-bundle.crt"
		export SSL_CERT_FILE=$work/ca-bundle.crt
	fi
	if [ -n "${FASTB64_DATA:-}" ]; then
		cp -RL "$FASTB64_DATA" "$work/data"
		chmod -R a+rX,u+w "$work/data"
	fi
	make_server_directory "$work/template"
	quietly as_server_user initdb -D "$work/template" -A trust -N --encoding=UTF8 --no-locale

	# The slowest come first, so that the two lanes end together.  No file runs twice.
	read -ra patterns <<<"${TAP_TESTS:-accelerate dumps durability public_data tools upgrade vectors *}"
	shopt -s extglob
	for pattern in "${patterns[@]}"; do
		# shellcheck disable=SC2206 # to expand it
		tests+=("$tree"/test/tap/$pattern.pl)
	done
	[[ ${tests[*]} != */upgrade.pl* ]] || install_releases
	at_exit stop_tap_servers
	check_each test/tap/ tap_test "${tests[@]##*/}"
}

suite_assertions() {
	need_asserting_server
	check "PostgreSQL $SOURCE_VERSION with assertions" \
		env PG_CONFIG="$asserting/bin/pg_config" COPT='-O2 -Werror' "$project/scripts/test" sql server
}

suite_musl() {
	need_musl_server
	check 'the server is linked to musl' grep -qa ld-musl "$on_musl/bin/postgres"

	# pg_regress is not in bin, so its rpath does not lead to libpq.
	check "PostgreSQL $SOURCE_VERSION on musl" \
		env LD_LIBRARY_PATH="$on_musl/lib" PG_CONFIG="$on_musl/bin/pg_config" COPT='-O2 -Werror' "$project/scripts/test" sql
}

suite_versions() {
	local version
	for version in 13 19; do
		check "PostgreSQL $version" "$project/scripts/test-versions" "$version"
	done
}
