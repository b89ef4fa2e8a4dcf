/*
 * The host's callbacks.
 */
#include "codec/host.h"

Host codec_host;
