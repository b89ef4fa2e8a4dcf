# The kernel benchmark.  scripts/bench runs this from the top directory, after
# the extension's own build: what is timed is the very objects that it ships.
# SIMDUTF is where simdutf's packages were unpacked.

OBJECTS = $(wildcard src/kernel/*.o src/codec/*.o)
SIMDUTF_LIB = $(wildcard $(SIMDUTF)/usr/lib/*-linux-gnu)

build/bench_kernels: bench/kernels.c bench/simdutf_peer.cpp $(OBJECTS)
	mkdir -p build
	$(CXX) -O2 -std=c++17 -isystem $(SIMDUTF)/usr/include -c -o build/simdutf_peer.o bench/simdutf_peer.cpp
	$(CC) -O2 -Isrc -Itest/c -o $@ $< test/c/support.c test/c/reference.c build/simdutf_peer.o \
		$(OBJECTS) -L$(SIMDUTF_LIB) -Wl,-rpath,$(SIMDUTF_LIB) -lsimdutf -lmodpbase64 -lstdc++
