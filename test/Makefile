# The C tests and the fuzzers, which need no server.  scripts/test runs them.
# From the top directory: make -f test/Makefile build/test_codec_sanitized

LIBRARY = $(wildcard src/base/*.c src/kernel/*.c src/kernel/*/*.c src/codec/*.c \
	src/formats/*.c src/json/*.c src/etl/json/*.c) test/c/support.c test/c/reference.c
HEADERS = $(wildcard src/*/*.h src/*/*/*.h test/*/*.h test/c/simde/*.h)
FLAGS = -O2 -g -Wall -DCHECK_INVARIANTS -Isrc -Itest/c
SANITIZE = -fsanitize=address,undefined -fno-sanitize-recover=all

# Short slices bring the seams between them within reach of short inputs.  These
# are still long enough for the kernels' unrolled loops; the fuzzers' are not.
SHORT_SLICES = -DSLICE_LENGTH=4096

build/test_codec_plain: TEST_CC = $(CC)
build/test_codec_sanitized: TEST_CC = $(CC) $(SANITIZE) $(SHORT_SLICES)
build/test_codec_aarch64: TEST_CC = aarch64-linux-gnu-gcc -static $(SHORT_SLICES)
build/test_codec_i386: TEST_CC = i686-linux-gnu-gcc -static -Werror $(SHORT_SLICES)
build/test_codec_s390x: TEST_CC = s390x-linux-gnu-gcc -static $(SHORT_SLICES)

build/test_codec_%: test/c/test_codec.c $(LIBRARY) $(HEADERS) | build
	$(TEST_CC) $(FLAGS) -o $@ $< $(LIBRARY)

EMULATE = -DEMULATE_AVX512 $(SHORT_SLICES)
EMULATED = $(filter src/kernel/avx512/%,$(LIBRARY))

build/simde/%.o: %.c $(HEADERS)
	mkdir -p $(@D)
	$(CC) $(FLAGS) $(EMULATE) -Wno-psabi -Itest/c/simde -c -o $@ $<

build/test_codec_simde: test/c/test_codec.c $(EMULATED:%.c=build/simde/%.o) $(LIBRARY) $(HEADERS)
	$(CC) $(FLAGS) $(EMULATE) -o $@ $(filter-out $(EMULATED) $(HEADERS),$^)

FUZZ_CC = clang $(FLAGS) $(SANITIZE) -DSLICE_LENGTH=1024
FUZZ_OBJECTS = $(LIBRARY:%.c=build/fuzz/%.o)
.SECONDARY: $(FUZZ_OBJECTS)

# Coverage of the tests' own code would only slow the fuzzer down.
build/fuzz/%.o: %.c $(HEADERS)
	mkdir -p $(@D)
	$(FUZZ_CC) $(if $(filter src/%,$<),-fsanitize=fuzzer-no-link) -c -o $@ $<

build/fuzz_%: test/fuzz/%.c $(FUZZ_OBJECTS)
	$(FUZZ_CC) -fsanitize=fuzzer -o $@ $^ $(PEER)

# The one thing from PostgreSQL: its own pglz, to compare with.
PG_CONFIG ?= pg_config
build/fuzz_pglz: PEER = $(addprefix -L,$(shell $(PG_CONFIG) --pkglibdir) $(shell $(PG_CONFIG) --libdir)) -lpgcommon

build:
	mkdir -p $@
