# shellcheck shell=bash
# simdutf, the benchmark's peer, from Debian's packages.

simdutf=$cache/simdutf

# Only sid has a simdutf that writes lines.  It is unpacked, not installed.
fetch_simdutf() {
	local state=$work/sid deb library
	[ ! -e "$simdutf/usr/include/simdutf.h" ] || return 0
	say "Fetching simdutf from Debian sid"
	need_packages debian-archive-keyring
	mkdir -p "$state" "$simdutf"
	echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $(debian_mirror) sid main" >"$state/sources.list"
	local sid=(-o Dir::Etc::SourceList="$state/sources.list" -o Dir::Etc::SourceParts=/dev/null)
	quietly private_apt "$state" apt-get "${sid[@]}" update
	library=$(private_apt "$state" apt-cache "${sid[@]}" depends libsimdutf-dev | grep -Eom1 'libsimdutf[0-9]+')
	(cd "$state" && quietly private_apt "$state" apt-get "${sid[@]}" download "$library" libsimdutf-dev)
	for deb in "$state"/"$library"_*.deb "$state"/libsimdutf-dev_*.deb; do
		dpkg-deb -x "$deb" "$simdutf"
	done
}
