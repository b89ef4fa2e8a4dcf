/*
 * fastb64.keep_memory.  A statement makes several copies of a large value.  glibc gives
 * that memory back when they are freed, and the next statement faults it in again.
 *
 * glibc keeps twice the largest block that it has mapped and freed: see the dynamic
 * threshold in mallopt(3).  So freeing one untouched block raises what it keeps.  Calling
 * mallopt() instead would stop that adapting, and overrule an administrator's tuning.
 */
#include "pg/compat.h"

#include <sys/resource.h>
#include <unistd.h>

#include "access/xact.h"
#include "miscadmin.h"
#include "utils/guc.h"
#include "utils/memutils.h"

#include "pg/keep_memory.h"

static int kilobytes_to_keep = 0;

#ifdef __GLIBC__
#include <fcntl.h>
#include <malloc.h>

/* glibc learns nothing from a block of 32 MB or more. */
#define LARGEST_BLOCK ((size_t) 31 << 20)

static size_t limit;	 /* the most that has been asked for: glibc cannot unlearn */
static char *heap_start; /* where the heap ended when a limit was first set */
static size_t baseline;	 /* private memory that is taken to be in use */
static long faults_last_seen;
static bool is_trim_pending;

static bool
is_malloc_tuned(void)
{
	const char *tunables = getenv("GLIBC_TUNABLES");

	return getenv("MALLOC_TRIM_THRESHOLD_") || getenv("MALLOC_MMAP_THRESHOLD_") ||
		   getenv("MALLOC_TOP_PAD_") || getenv("MALLOC_MMAP_MAX_") ||
		   (tunables &&
			(strstr(tunables, "malloc.trim_") || strstr(tunables, "malloc.mmap_") ||
			 strstr(tunables, "malloc.top_pad")));
}

/* Resident bytes that no other process shares, or 0 if the system does not say. */
static size_t
private_memory(void)
{
	char text[128] = "";
	char *field = text;
	unsigned long pages[3]; /* mapped, resident, and resident but shared */
	int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
	ssize_t length;

	if (file < 0)
		return 0;
	length = read(file, text, sizeof(text) - 1);
	close(file);
	for (int i = 0; i < 3; i++)
		pages[i] = strtoul(field, &field, 10);
	return length > 0 ? (pages[1] - pages[2]) * (size_t) sysconf(_SC_PAGESIZE) : 0;
}

/*
 * By itself glibc gives back only the top of its heap, so one small block that stays in
 * use would hold on to all the freed memory below it.  The cheap tests come first.
 */
static void
trim_excess(void *unused)
{
	struct rusage usage;
	size_t memory;

	is_trim_pending = false;
	if ((char *) sbrk(0) - heap_start <= (ptrdiff_t) limit ||
		getrusage(RUSAGE_SELF, &usage) != 0 || usage.ru_minflt == faults_last_seen)
		return;
	faults_last_seen = usage.ru_minflt;

	/* The reset that called us has yet to free the statement's text and plan. */
	MemoryContextResetOnly(MessageContext);
	memory = private_memory();
	baseline = Min(baseline, memory);
	if (memory - baseline <= limit)
		return;
	malloc_trim(0);
	baseline = private_memory();
}

/* Only in a client's backend: the postmaster's children would all inherit its limit. */
static void
raise_limit(int kilobytes, void *extra)
{
	void *volatile block; /* or the compiler leaves out both calls */

	if ((size_t) kilobytes * 1024 <= limit || MyBackendType != B_BACKEND ||
		is_malloc_tuned())
		return;
	if (limit == 0)
	{
		heap_start = sbrk(0);
		baseline = private_memory();
	}
	limit = (size_t) kilobytes * 1024;
	block = malloc(Min(limit / 2, LARGEST_BLOCK));
	free(block);
}

/* MessageContext is reset after each message from the client, before the session idles. */
static void
end_transaction(XactEvent event, void *unused)
{
	static MemoryContextCallback on_reset = {.func = trim_excess};

	/* A value from postgresql.conf was assigned in the postmaster. */
	raise_limit(kilobytes_to_keep, NULL);
	if (limit > 0 && !is_trim_pending && MessageContext != NULL)
	{
		MemoryContextRegisterResetCallback(MessageContext, &on_reset);
		is_trim_pending = true;
	}
}
#else
#define raise_limit NULL
#endif

void
keep_memory_define_setting(void)
{
	DefineCustomIntVariable(
		"fastb64.keep_memory",
		"Sets how much freed memory a session may keep for its next statements.", NULL,
		&kilobytes_to_keep, 0, 0, 64 * 1024, PGC_USERSET, GUC_UNIT_KB, NULL,
		raise_limit, NULL);
#ifdef __GLIBC__
	RegisterXactCallback(end_transaction, NULL);
#endif
}
