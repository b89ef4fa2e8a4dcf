EXTENSION = fastb64
EXTVERSION = 1.1.0
DATA = $(wildcard fastb64--*.sql)

MODULE_big = fastb64
OBJS = $(patsubst %.c,%.o,$(sort $(wildcard src/*.c src/*/*.c)))
PG_CPPFLAGS = -Isrc

REGRESS = setup $(filter-out setup,$(sort $(basename $(notdir $(wildcard sql/*.sql)))))
REGRESS_OPTS = --encoding=UTF8 --no-locale
EXTRA_CLEAN = build $(EXTENSION)-$(EXTVERSION).zip

# Install no bitcode: JIT inlining has nothing to gain from a call into a
# kernel, and could not link to our hidden symbols.
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

$(OBJS): $(wildcard src/*/*.h)

# The archive for PGXN, of the last commit.
.PHONY: dist
dist:
	git archive --format zip --prefix=$(EXTENSION)-$(EXTVERSION)/ --output $(EXTENSION)-$(EXTVERSION).zip HEAD
