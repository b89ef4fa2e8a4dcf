# PostgreSQL's official image with fastb64 in it.  See docs/server.md.

# A tag of that image which is based on Debian, such as 17 or 18-bookworm.
ARG POSTGRES=18

FROM postgres:$POSTGRES AS build

# The headers are those of the image's own release, since newer ones may name symbols that
# it lacks.  They are only unpacked: installing them would bring LLVM and clang.
WORKDIR /build
RUN apt-get update \
	&& apt-get install -y --no-install-recommends gcc libc6-dev make libzstd-dev zlib1g-dev \
	&& apt-get download "postgresql-server-dev-$PG_MAJOR=$PG_VERSION" \
	&& dpkg-deb -x postgresql-server-dev-*.deb /

COPY . .
RUN make -j "$(nproc)" install COPT=-g0 pkglibdir=/files/lib datadir=/files/share \
	&& install -D -m 644 LICENSE /files/licenses/fastb64/LICENSE

# Only the extension's files, to be mounted for extension_control_path.
FROM scratch AS extension
COPY --from=build /files /

FROM postgres:$POSTGRES
COPY --from=extension /lib /usr/lib/postgresql/$PG_MAJOR/lib
COPY --from=extension /share /usr/share/postgresql/$PG_MAJOR
COPY --from=extension /licenses /usr/share/doc
