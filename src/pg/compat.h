/*
 * Included first, in place of postgres.h: evens out PostgreSQL 13 to 19.
 */
#ifndef FASTB64_PG_COMPAT_H
#define FASTB64_PG_COMPAT_H

#include "postgres.h"

#include "fmgr.h"

#if PG_VERSION_NUM < 130000
#error "fastb64 needs PostgreSQL 13 or later"
#endif

#if PG_VERSION_NUM < 150000
#define MarkGUCPrefixReserved EmitWarningsOnPlaceholders
#endif

#if PG_VERSION_NUM >= 160000
#include "varatt.h"
#else
/* We hide our symbols, and these versions do not mark the ones that the server needs. */
#undef PGDLLEXPORT
#define PGDLLEXPORT __attribute__((visibility("default")))
#undef PG_FUNCTION_INFO_V1
#define PG_FUNCTION_INFO_V1(name)                                                      \
	extern PGDLLEXPORT const Pg_finfo_record *pg_finfo_##name(void);                   \
	const Pg_finfo_record *pg_finfo_##name(void)                                       \
	{                                                                                  \
		static const Pg_finfo_record info = {.api_version = 1};                        \
		return &info;                                                                  \
	}                                                                                  \
	extern PGDLLEXPORT Datum name(PG_FUNCTION_ARGS)
extern PGDLLEXPORT void _PG_init(void);

/* There are no soft errors yet. */
#define errsave(context, ...) ereport(ERROR, __VA_ARGS__)
#endif

#endif
