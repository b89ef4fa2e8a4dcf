/*
 * A library of its own, for $libdir/plugins, from which any user may load.  All that it
 * does is to load the real one.
 *
 * A link would give that library a second name.  Once an upgrade had replaced its file,
 * a session would then load a second copy, whose functions the first does not know.
 */
#include "pg/compat.h"

PG_MODULE_MAGIC;

void
_PG_init(void)
{
	/* From PostgreSQL 18, load_file() may find another file than our SQL functions do. */
	(void) load_external_function("$libdir/fastb64", "fastb64_kernel", true, NULL);
}
