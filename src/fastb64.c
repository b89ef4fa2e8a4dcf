/*
 * Loading the library: its settings and hooks, and the choice of kernel.
 */
#include "pg/compat.h"

#include "funcapi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/plancache.h"

#include "accelerate/calls.h"
#include "etl/copy/hook.h"
#include "kernel/kernel.h"
#include "pg/charset.h"
#include "pg/keep_memory.h"

#if PG_VERSION_NUM >= 180000
PG_MODULE_MAGIC_EXT(.name = "fastb64", .version = FASTB64_VERSION);
#else
PG_MODULE_MAGIC;
#endif

#define KERNEL_AUTO 0

/* Each one's value is its place in the list. */
static const struct config_enum_entry kernel_choices[] = {
	{"auto", KERNEL_AUTO, false}, {"scalar", 1, false}, {"avx2", 2, false},
	{"avx512", 3, false},		  {"neon", 4, false},	{NULL, 0, false},
};

static int kernel_choice = KERNEL_AUTO;

static const Kernel *
chosen_kernel(int choice)
{
	return choice == KERNEL_AUTO ? usable_kernels[0]
								 : kernel_by_name(kernel_choices[choice].name);
}

static bool
check_kernel(int *choice, void **extra, GucSource source)
{
	if (chosen_kernel(*choice) != NULL)
		return true;
	GUC_check_errdetail("This CPU cannot run that kernel.");
	GUC_check_errhint("fastb64_kernels() lists those that it can.");
	return false;
}

static void
assign_kernel(int choice, void *extra)
{
	active_kernel = chosen_kernel(choice);
}

/* Cached plans follow the setting. */
static void
assign_accelerate(bool is_on, void *extra)
{
	if (is_on != accelerate_is_on)
		ResetPlanCache();
}

static void
check_for_interrupts(void)
{
	CHECK_FOR_INTERRUPTS();
}

/*
 * A session that began before an upgrade may have loaded 1.4 or earlier by another name:
 * a link in $libdir/plugins.  Raising an error would fail its queries until it reconnects.
 */
static bool
is_second_copy(void)
{
	return GetConfigOption("fastb64.kernel", true, false) != NULL &&
		   (GetConfigOptionFlags("fastb64.kernel", true) & GUC_CUSTOM_PLACEHOLDER) == 0;
}

void
_PG_init(void)
{
	kernels_init();
	codec_host = (Host){check_for_interrupts, charset_invisible_characters,
						charset_write_character};

	/* The first copy keeps the settings and hooks. */
	if (is_second_copy())
		return;

	DefineCustomEnumVariable("fastb64.kernel",
							 "Selects the instruction set that converts base64.", NULL,
							 &kernel_choice, KERNEL_AUTO, kernel_choices, PGC_USERSET,
							 0, check_kernel, assign_kernel, NULL);
	DefineCustomBoolVariable(
		"fastb64.accelerate",
		"Runs the base64 of encode() and decode() on fastb64's kernels.", NULL,
		&accelerate_is_on, false, PGC_USERSET, 0, NULL, assign_accelerate, NULL);
	keep_memory_define_setting();
	MarkGUCPrefixReserved("fastb64");

	copy_install_hook();
	accelerate_install_hook();
}

PG_FUNCTION_INFO_V1(fastb64_kernel);
Datum
fastb64_kernel(PG_FUNCTION_ARGS)
{
	PG_RETURN_TEXT_P(cstring_to_text(active_kernel->name));
}

PG_FUNCTION_INFO_V1(fastb64_kernels);
Datum
fastb64_kernels(PG_FUNCTION_ARGS)
{
	FuncCallContext *calls =
		SRF_IS_FIRSTCALL() ? SRF_FIRSTCALL_INIT() : SRF_PERCALL_SETUP();
	const Kernel *kernel = usable_kernels[calls->call_cntr];

	if (kernel == NULL)
		SRF_RETURN_DONE(calls);
	SRF_RETURN_NEXT(calls, CStringGetTextDatum(kernel->name));
}
