# shellcheck shell=bash
# The "scripts" suite: the demo, the benchmark, and how they install packages.

demo_agrees() {
	"$project/scripts/demo" "$@" | tee "$work/demo.out"
	grep -q 'agree on every file' "$work/demo.out"
	grep -Eq 'keep_memory +[0-9.]+ ms$' "$work/demo.out"
	awk 'length > 80 { exit 1 }' "$work/demo.out"
}

# Types in what the greeting suggests.
demo_opens_psql() {
	"$project/scripts/demo" --psql 2>"$work/greeting" >"$work/psql.out" <<-PSQL || cat "$work/greeting"
		\\! sed '1,/Try:/d' '$work/greeting' >'$work/suggested.sql'
		\\i '$work/suggested.sql'
	PSQL
	grep -Fx '{"id":2,"name":"three.bin","body":"AAH/"}' "$work/psql.out"
	grep -F '\x0001ff' "$work/psql.out"
	grep -E '^ psql +\| [A-Za-z0-9+/]{40}$' "$work/psql.out"
}

bench_runs() {
	hand_releases "$tree"
	"$tree/scripts/bench" --quick "$@" >/dev/null
	test -s "$tree/build/bench/chart.png"
}

# An apt of its own, whose one source offers one empty package.
make_apt_root() {
	local root=$1 source=$1/source
	mkdir -p "$root"/{etc/apt/{apt.conf,preferences}.d,var/{lib/apt/lists,cache/apt/archives}/partial,var/lib/dpkg,var/log/apt} "$source/DEBIAN"
	touch "$root/var/lib/dpkg/status"
	printf '%s\n' 'Package: awaited' 'Version: 1' 'Architecture: all' 'Maintainer: none' 'Description: empty' >"$source/DEBIAN/control"
	quietly dpkg-deb --build "$source" "$root/awaited.deb"
	printf '%s\n' "$(cat "$source/DEBIAN/control")" 'Filename: awaited.deb' "Size: $(wc -c <"$root/awaited.deb")" \
		"SHA256: $(sha256sum <"$root/awaited.deb" | cut -d' ' -f1)" >"$root/Packages"
	echo "deb [trusted=yes] copy:$root ./" >"$root/etc/apt/sources.list"
	echo "Dir \"$root\"; DPkg::Options { --root=$root; --force-not-root; --force-bad-path; --log=/dev/null; };" >"$root/apt.conf"
	export APT_CONFIG=$root/apt.conf DPKG_ADMINDIR=$root/var/lib/dpkg FASTB64_APT_STATE=$root
}

# Another program holds the lock until the script says that it waits.
waits_for_lock() {
	local root
	root=$(mktemp -d "$work/apt.XXXXXX")
	make_apt_root "$root"
	# shellcheck disable=SC2016 # the inner shell expands it
	timeout 60 python3 -c '
import fcntl, subprocess, sys
lock = open(sys.argv[1], "w")
fcntl.lockf(lock, fcntl.LOCK_EX)
script = subprocess.Popen(sys.argv[2:], stderr=subprocess.PIPE, text=True)
for line in script.stderr:
    print(line, end="")
    if line.startswith("Waiting for apt"):
        lock.close()
sys.exit(script.wait() or not lock.closed)
' "$root/$1" bash -c '. "$0"; is_root() { true; }; need_packages awaited; is_installed awaited' "$project/scripts/lib/common.sh"
}

suite_scripts() {
	local lock images=()
	[ -z "${FASTB64_DATA:-}" ] || images=("$FASTB64_DATA"/images/*.{jpg,png})
	if have apt-get; then
		need_packages python3
		for lock in var/lib/apt/lists/lock var/cache/apt/archives/lock var/lib/dpkg/lock{,-frontend}; do
			check "the scripts wait for apt's $lock" waits_for_lock "$lock"
		done
	fi
	check 'the demo' demo_agrees "${images[@]}"
	check 'the demo, with psql' demo_opens_psql
	check 'the benchmark runs' bench_runs "${images[@]}"
}
