# Another directory than the current one, after "make -f /elsewhere/Makefile".
top := $(dir $(lastword $(MAKEFILE_LIST)))
find = $(sort $(patsubst $(top)%,%,$(wildcard $(addprefix $(top),$(1)))))

EXTENSION = fastb64
EXTVERSION = 1.5.0
DATA = $(call find,fastb64--*.sql)

MODULE_big = fastb64
sources = $(call find,$(addsuffix /*.$(1),src src/* src/*/* src/*/*/*))
OBJS = $(filter-out src/plugin.o,$(patsubst %.c,%.o,$(call sources,c)))
PG_CPPFLAGS = -I$(top)src -DFASTB64_VERSION='"$(EXTVERSION)"'

# The server loads all libraries into one namespace, where our plain names could clash.
PG_CFLAGS = -fvisibility=hidden

# Each only if the server has it.  $(LIBS) would not tell: Meson leaves it empty.
# Nor would the header's text: Fedora's only includes the real one.
server_has = $(shell $(CC) $(CFLAGS) -E -dM '$(includedir_server)/pg_config.h' | grep -w '$(1)')
SHLIB_LINK = $(if $(call server_has,HAVE_LIBZ),-lz) $(if $(call server_has,USE_ZSTD),-lzstd)
PG_CPPFLAGS += $(if $(call server_has,USE_ASSERT_CHECKING),-DCHECK_INVARIANTS)

REGRESS = setup $(filter-out setup,$(basename $(notdir $(call find,sql/*.sql))))
REGRESS_OPTS = --encoding=UTF8 --no-locale
PROVE_TESTS = test/tap/*.pl
EXTRA_CLEAN = build src/plugin.o $(plugin)

# Install no bitcode: JIT inlining has nothing to gain from a call into a
# kernel, and could not link to our hidden symbols.
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

# Take only sources from there, and not what an earlier build left beside them.
VPATH =
vpath %.c $(top)
vpath %.control $(top)

OBJECT_DIRECTORIES = $(sort $(dir $(OBJS)))
$(OBJS) src/plugin.o: $(addprefix $(top),$(call sources,h)) | $(OBJECT_DIRECTORIES)
$(OBJECT_DIRECTORIES):
	$(MKDIR_P) $@

# The library that any user may load.  It replaces the link that earlier versions put
# there, and must not be written through it.
plugin = src/plugin$(DLSUFFIX)
ifeq ($(PORTNAME),linux)
$(plugin): LDFLAGS_SL += -Wl,--no-as-needed # lintian wants every library to name libc
endif
plugins = $(DESTDIR)$(pkglibdir)/plugins
.PHONY: install-plugin uninstall-plugin
all: $(plugin)
install: install-plugin
install-plugin: $(plugin) install-lib
	$(MKDIR_P) '$(plugins)'
	test ! -L '$(plugins)/$(shlib)' || rm '$(plugins)/$(shlib)'
	$(INSTALL_SHLIB) $(plugin) '$(plugins)/$(shlib)'
uninstall: uninstall-plugin
uninstall-plugin:
	rm -f '$(plugins)/$(shlib)'

# The TAP tests start servers of their own, from the installed files.
PG_PROVE_FLAGS += -I test/tap
.PHONY: prove_installcheck
prove_installcheck:
	$(prove_installcheck)

# The archive for PGXN, of the last commit.
.PHONY: dist
dist:
	git -C $(top) archive --format zip --prefix=$(EXTENSION)-$(EXTVERSION)/ \
		--output '$(CURDIR)/$(EXTENSION)-$(EXTVERSION).zip' HEAD
