/*
 * Calls go straight to one implementation, which spares simdutf its dispatch.
 */
#include <map>
#include <simdutf.h>
#include <string>

extern "C"
{
#include "simdutf_peer.h"
}

static const simdutf::implementation *selected;

int
simdutf_peer_select(const char *kernel)
{
	static const std::map<std::string, const char *> names = {{"avx512", "icelake"},
															  {"avx2", "haswell"},
															  {"neon", "arm64"},
															  {"scalar", "fallback"}};

	selected = simdutf::get_available_implementations()[names.at(kernel)];
	return selected != nullptr && selected->supported_by_runtime_system();
}

const char *
simdutf_peer_version(void)
{
	return SIMDUTF_VERSION;
}

size_t
simdutf_peer_encode(const char *src, size_t size, char *dst, size_t line_length)
{
	return line_length == 0
			   ? selected->binary_to_base64(src, size, dst)
			   : selected->binary_to_base64_with_lines(src, size, dst, line_length);
}

size_t
simdutf_peer_decode(const char *src, size_t length, char *dst)
{
	return selected->base64_to_binary_details(src, length, dst).output_count;
}
