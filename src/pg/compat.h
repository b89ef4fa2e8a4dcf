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

/* These loops declare their own variable.  The server has them from 17. */
#if PG_VERSION_NUM < 170000
/* NOLINTBEGIN(bugprone-macro-parentheses): a declaration cannot have them */
#define foreach_as(type, nth, item, list)                                              \
	for (ForEachState item##_at = {(list)}; item##_at.l != NIL; item##_at.l = NIL)     \
		for (type item; item##_at.i < item##_at.l->length &&                           \
						(item = nth(item##_at.l, item##_at.i++), true);)
#define foreach_ptr(type, item, list) foreach_as(type *, list_nth, item, list)
#define foreach_int(item, list) foreach_as(int, list_nth_int, item, list)
#define foreach_oid(item, list) foreach_as(Oid, list_nth_oid, item, list)
/* NOLINTEND(bugprone-macro-parentheses) */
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
