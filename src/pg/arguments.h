/*
 * For SQL functions: their variants, and the arguments that name something, such as a format.
 */
#ifndef FASTB64_PG_ARGUMENTS_H
#define FASTB64_PG_ARGUMENTS_H

#include "pg/errors.h"

/* Defines a SQL function that shares its body with others: it calls run(fcinfo, ...). */
#define DEFINE_VARIANT(name, run, ...)                                                 \
	PG_FUNCTION_INFO_V1(name);                                                         \
	Datum name(PG_FUNCTION_ARGS)                                                       \
	{                                                                                  \
		return run(fcinfo, __VA_ARGS__);                                               \
	}

static inline const Format *
format_named(Span name)
{
	const Format *format = format_by_name(name);

	if (format == NULL)
		refuse_format_name(name);
	return format;
}

static inline void
require_writable(const Format *format)
{
	if (format->writes.alphabet == NULL)
		ereport(ERROR, (errcode_for_bad_input(),
						errmsg("format \"%s\" is only for decoding", format->name),
						errhint("Name the format to write, such as \"rfc4648\".")));
}

/* The forms with one argument have no format. */
static inline const Format *
format_argument(FunctionCallInfo fcinfo, int number)
{
	return PG_NARGS() <= number ? &formats[FORMAT_BASE64]
								: format_named(span_of_text(PG_GETARG_TEXT_PP(number)));
}

static inline const Style *
style_argument(FunctionCallInfo fcinfo, int number)
{
	const Format *format = format_argument(fcinfo, number);

	require_writable(format);
	return &format->writes;
}

#endif
