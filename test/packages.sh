# shellcheck shell=bash
# The "packages" suite: each way to get fastb64 leads to one that works.

repository=$work/repository
through_plugin='-c local_preload_libraries=fastb64'

uninstall() {
	rm -f "$("$PG_CONFIG" --pkglibdir)"/{,plugins/}fastb64.* "$("$PG_CONFIG" --sharedir)"/extension/fastb64*
}

does_its_job() {
	test "$(PGOPTIONS=$through_plugin sql -c BEGIN -c 'CREATE EXTENSION fastb64' -c "
		SELECT fast_encode(b) = encode(b, 'base64') AND fast_decode(fast_encode(b)) = b
		FROM pg_read_binary_file('global/pg_control') AS b" -c ROLLBACK)" = t
}

works_from_source() {
	uninstall
	quietly make -C "$1" -j "$jobs"
	quietly make -C "$1" install
	does_its_job
}

works_from_clone() {
	git clone -q "file://$repository" "$work/clone"
	works_from_source "$work/clone"
}

# Fedora and RHEL have a pg_config.h for each CPU, and one that only includes it.
links_alike_with_indirect_header() {
	local headers=$work/indirect
	cd "$work/clone" || return
	mkdir "$headers"
	echo "#include \"$("$PG_CONFIG" --includedir-server)/pg_config.h\"" >"$headers/pg_config.h"
	readelf -d fastb64.so | grep NEEDED >"$headers/needed"
	grep -qF libz.so "$headers/needed"
	rm fastb64.so
	quietly make includedir_server="$headers"
	readelf -d fastb64.so | grep NEEDED | diff "$headers/needed" -
}

installs_under_destdir() {
	local staged
	staged=$work/staged$("$PG_CONFIG" --pkglibdir)
	uninstall
	mkdir -p "$staged/plugins"
	ln -s ../fastb64.so "$staged/plugins" # as 1.4 left it
	quietly make -C "$work/clone" install DESTDIR="$work/staged"
	cmp "$work/clone/fastb64.so" "$staged/fastb64.so"
	cmp "$work/clone/src/plugin.so" "$staged/plugins/fastb64.so"
	quietly make -C "$work/clone" uninstall DESTDIR="$work/staged"
	find "$prefix" "$work/staged$prefix" -name 'fastb64*' | diff /dev/null -
}

# A second copy of the library would not know the first one's type, and write "+/8=".
session_outlives_second_install() {
	quietly make -C "$work/clone" install
	PGOPTIONS=$through_plugin sql -c "\\! make -C '$work/clone' install >/dev/null" -c BEGIN -c 'CREATE EXTENSION fastb64' \
		-c "COPY (SELECT '+/8='::base64) TO STDOUT (FORMAT csv, BASE64 jose)" -c ROLLBACK | diff - <(echo -_8)
	does_its_job
}

plugin_can_be_taken_away() {
	rm "$("$PG_CONFIG" --pkglibdir)/plugins/fastb64.so"
	(PGOPTIONS=$through_plugin sql -c SELECT 2>&1 || true) | grep 'FATAL.*could not access file'
	through_plugin='' does_its_job
}

# The tree has been built in already, and must not lend its objects.
works_from_another_directory() {
	local make=(make -f "$tree/Makefile")
	mkdir "$work/elsewhere"
	cd "$work/elsewhere" || return
	uninstall
	quietly "${make[@]}" -j "$jobs" COPT="$UNOPTIMIZED"
	test -s src/fastb64.o
	quietly "${make[@]}" install
	does_its_job
	quietly "${make[@]}" installcheck REGRESS='setup type' TAP_TESTS=
	quietly "${make[@]}" uninstall
	find "$prefix" -name 'fastb64*' | diff /dev/null -
}

make_runs_tap_tests() {
	make_server_directory "$work/proving"
	as_server_user make -C "$work/proving" -f "$tree/Makefile" prove_installcheck PROVE_TESTS=test/tap/install.pl |
		grep 'Result: PASS'
}

# Its name, META.json and debian/changelog must all give one version.
works_from_archive() {
	local version
	version=$(jq -er 'select(.version == .provides.fastb64.version) | .version' "$repository/META.json")
	test "$(dpkg-parsechangelog -l "$repository/debian/changelog" -S Version)" = "$version"
	quietly make -C "$repository" dist
	unzip -q "$repository/fastb64-$version.zip" -d "$work/archive"
	test -f "$work/archive/fastb64-$version/$(jq -r .provides.fastb64.file "$repository/META.json")"
	uninstall

	# It asks for sudo unless it can write there.
	mkdir -p "$("$PG_CONFIG" --libdir)"
	MAKEFLAGS=-j$jobs COPT=$UNOPTIMIZED quietly pgxn install --nosudo --pg_config "$PG_CONFIG" "$repository/fastb64-$version.zip"
	does_its_job
}

works_from_deb() {
	local major
	major=$(major_version)
	git clone -q "$repository" "$work/deb/fastb64"
	cd "$work/deb/fastb64" || return
	export PG_SUPPORTED_VERSIONS=$major
	quietly make dist
	quietly pg_buildext updatecontrol
	quietly dpkg-buildpackage --no-sign
	lintian --fail-on error,warning --allow-root ../*.changes
	uninstall
	dpkg-deb -x ../postgresql-"$major"-fastb64_*.deb "$prefix"
	does_its_job
}

# A newer pg_buildext says the same as debian/control.in, but with ">>".
deb_needs_the_release_of_its_headers() {
	local major release
	major=$(major_version)
	release=$(dpkg-query -W -f '${source:Upstream-Version}' "postgresql-server-dev-$major")
	dpkg-deb -f "$work"/deb/postgresql-*-fastb64_*.deb Depends | tee "$work/deb/depends"
	grep -qE "postgresql-$major \(>[=>] $release\)" "$work/deb/depends"
}

deb_spares_the_source() {
	cd "$work/deb/fastb64" || return
	git status --porcelain | diff /dev/null -
	unzip -tq fastb64-*.zip
}

deb_has_what_its_docs_link_to() {
	local page link
	dpkg-deb -x "$work"/deb/postgresql-*-fastb64_*.deb "$work/deb/files"
	cd "$work"/deb/files/usr/share/doc/postgresql-*-fastb64 || return
	diff -r examples "$repository/examples"
	grep -roE --include='*.md' '\]\([^):#]+[)#]' . | sed -E 's/:\]\((.*).$/ \1/' >"$work/deb/links"
	while read -r page link; do
		[ -e "${page%/*}/$link" ] || echo "$page links to $link"
	done <"$work/deb/links" | diff /dev/null -
}

has_one_plain_address() {
	{
		dpkg-deb -f "$work"/deb/postgresql-*-fastb64_*.deb Maintainer
		cat "$repository"/{META.json,debian/{changelog,control.in,copyright}}
	} | grep -oE '[[:alnum:].+_-]+@[[:alnum:].-]+' | sort -u | diff - <(echo maintainers@example.org)
}

# They may upgrade the server, so they come before our copy of it is made.
need_packaging_tools() {
	need_packages git libipc-run-perl jq unzip pgxnclient build-essential debhelper fakeroot lintian postgresql-server-dev-all
}

suite_packages() {
	copy_project "$repository"
	git -C "$repository" init -q
	git -C "$repository" add .
	git -C "$repository" -c user.name=test -c user.email=test@localhost commit -qm 'The tree under test'

	start_cluster
	check 'installed from a clone' works_from_clone
	check 'make runs a TAP test on what it installed' make_runs_tap_tests
	check 'linked alike if pg_config.h only includes another' links_alike_with_indirect_header
	check 'installed under DESTDIR, and uninstalled' installs_under_destdir
	check 'installed again, under an open session' session_outlives_second_install
	check 'without the plugin, only connections that name it fail' plugin_can_be_taken_away
	check 'built in another directory' works_from_another_directory
	check 'installed from the PGXN archive, by pgxn' works_from_archive
	check 'installed from the .deb, which lintian passes' works_from_deb
	check 'the .deb needs a server as new as its headers' deb_needs_the_release_of_its_headers
	check 'building the .deb changes no tracked file, and keeps the archive' deb_spares_the_source
	check 'the .deb has all that its docs link to' deb_has_what_its_docs_link_to
	check "the maintainer's address" has_one_plain_address
	stop_cluster
	quietly make -C "$tree" install
}
