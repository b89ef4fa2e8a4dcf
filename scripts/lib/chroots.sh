# shellcheck shell=bash
# Chroots of other Debian releases, each with that release's PostgreSQL, kept in the cache.

# 19 is added to sid's chroot, from experimental.
declare -A suites=([13]=bullseye [15]=bookworm [17]=trixie [18]=sid [19]=sid)

chroot_of() {
	echo "$cache/debian-${suites[$1]}"
}

# Its mounts and processes end with the command.
in_chroot() {
	# shellcheck disable=SC2016 # the inner shell expands them
	as_root unshare --mount --pid --fork sh -ec \
		'mount -t proc proc "$0/proc"; mount --rbind /dev "$0/dev"; exec chroot "$0" "$@"' "$1" \
		env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME=/root DEBIAN_FRONTEND=noninteractive "${@:2}"
}

# usage: make_chroot ROOT SUITE
make_chroot() {
	local root=$1 mirror
	say "Making a chroot of Debian $2"
	need_packages debootstrap debian-archive-keyring
	mirror=$(debian_mirror)
	as_root rm -rf --one-file-system "$root"
	quietly as_root debootstrap --variant=minbase "$2" "$root" "$mirror"

	# Reach the mirror as this machine does, and start no service.
	apt-config dump | { grep -E '^Acquire::(Check-|Retries|https?::)' || true; } | as_root tee "$root/etc/apt/apt.conf.d/50host" >/dev/null
	printf '#!/bin/sh\nexit 101\n' | as_root tee "$root/usr/sbin/policy-rc.d" >/dev/null
	as_root chmod +x "$root/usr/sbin/policy-rc.d"
	echo force-unsafe-io | as_root tee "$root/etc/dpkg/dpkg.cfg.d/scratch" >/dev/null
	quietly in_chroot "$root" apt-get update
	quietly in_chroot "$root" apt-get install -y --no-install-recommends postgresql

	# The container's base image, taken before any test installs a compiler.
	[ "$2" != sid ] || as_root tar -C "$root" -cf "$root.tar" \
		--exclude=./{dev,usr/share/{doc,locale},var/{cache/apt,lib/{apt/lists,postgresql}}}/'*' .
	as_root touch "$root/ready"
}

# The headers are only unpacked, since installing them would bring LLVM and clang.
# usage: add_server ROOT VERSION
add_server() {
	local packages=("postgresql-$2")
	if [ "$2" = 19 ]; then
		echo "deb $(debian_mirror) experimental main" | as_root tee "$1/etc/apt/sources.list.d/experimental.list" >/dev/null
		packages+=(libpq5/experimental)
		quietly in_chroot "$1" apt-get update
	fi
	quietly in_chroot "$1" apt-get install -y --no-install-recommends "${packages[@]}"
	quietly in_chroot "$1" sh -c "cd /root && apt-get download postgresql-server-dev-$2 && dpkg-deb -x postgresql-server-dev-$2_*.deb /"
	as_root touch "$1/ready-$2"
}

# Nobody else gets the chroot until this shell or subshell ends.
# usage: take_chroot VERSION
take_chroot() {
	local root lock
	root=$(chroot_of "$1")
	mkdir -p "$cache"
	exec {lock}>"$root.lock"
	flock "$lock"
	[ -e "$root/ready" ] || make_chroot "$root" "${suites[$1]}"
	[ -e "$root/ready-$1" ] || add_server "$root" "$1"
}
