/*
 * Finds our SQL functions.  Anyone can give a function one of our names, so ours is
 * known by its code, which only a superuser can declare.
 */
#include "pg/compat.h"

#include "access/htup_details.h"
#include "catalog/pg_language.h"
#include "catalog/pg_proc.h"
#include "utils/catcache.h"
#include "utils/syscache.h"

#include "pg/own_function.h"

Oid
find_own_function(const char *name, PGFunction code)
{
	CatCList *namesakes = SearchSysCacheList1(PROCNAMEARGSNSP, CStringGetDatum(name));
	Oid found = InvalidOid;

	for (int i = 0; i < namesakes->n_members && !OidIsValid(found); i++)
	{
		Form_pg_proc row = (Form_pg_proc) GETSTRUCT(&namesakes->members[i]->tuple);
		FmgrInfo function;

		if (row->prolang != ClanguageId)
			continue;
		fmgr_info(row->oid, &function);
		if (function.fn_addr == code)
			found = row->oid;
	}
	ReleaseSysCacheList(namesakes);
	return found;
}

/* This is only for advice, so any function in C will do. */
static bool
can_call(const char *name, int argument_count)
{
	CatCList *namesakes = SearchSysCacheList1(PROCNAMEARGSNSP, CStringGetDatum(name));
	bool found = false;

	for (int i = 0; i < namesakes->n_members; i++)
	{
		Form_pg_proc row = (Form_pg_proc) GETSTRUCT(&namesakes->members[i]->tuple);

		found |= row->prolang == ClanguageId && row->pronargs >= argument_count;
	}
	ReleaseSysCacheList(namesakes);
	return found;
}

const char *
step_before_calling(const char *name, int argument_count)
{
	if (can_call(name, argument_count))
		return "";

	/* COPY needs only the library, so the extension itself may be missing. */
	return can_call("fastb64_kernel", 0) ? "First run ALTER EXTENSION fastb64 UPDATE. "
										 : "First run CREATE EXTENSION fastb64. ";
}
