/*
 * Reads and checks the options.  Formats csv and text are both called CSV here.
 */
#include "pg/compat.h"

#include "commands/defrem.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "etl/copy/options.h"
#include "etl/pg/types.h"
#include "pg/arguments.h"
#include "pg/json_encoding.h"

/* The options of format jsonl.  COPY TO takes only the first few. */
static const char *const option_names[] = {
	"format",		"base64",		   "encoding", "paths",		  "records",
	"set",			"missing",		   "on_error", "on_conflict", "rejects",
	"reject_limit", "replace_invalid", "freeze",   "compression"};
#define OPTIONS_OF_COPY_TO 4

static bool
has_name(const DefElem *option, const char *name)
{
	return strcmp(option->defname, name) == 0;
}

static bool
has_value(const DefElem *option, const char *value)
{
	return option->arg != NULL && IsA(option->arg, String) &&
		   strcmp(strVal(option->arg), value) == 0;
}

bool
asks_for_jsonl(const CopyStmt *stmt)
{
	foreach_ptr (DefElem, option, stmt->options)
		if (option->defnamespace == NULL && has_name(option, "format") &&
			has_value(option, "jsonl"))
			return true;
	return false;
}

bool
asks_for_base64_in_csv(const CopyStmt *stmt)
{
	bool has_base64 = false;

	foreach_ptr (DefElem, option, stmt->options)
	{
		if (has_name(option, "format") && !has_value(option, "csv") &&
			!has_value(option, "text"))
			return false;
		has_base64 |= has_name(option, "base64");
	}
	return has_base64;
}

/* The namespace marks it as ours: COPY's grammar gives none, and the server ignores it. */
DefElem *
format_for_dry_run(void)
{
	return makeDefElemExtended("fastb64", "format", (Node *) makeString("jsonl"),
							   DEFELEM_UNSPEC, -1);
}

static void
require_known(ParseState *pstate, const DefElem *option, bool is_from)
{
	for (size_t i = 0; i < (is_from ? lengthof(option_names) : OPTIONS_OF_COPY_TO); i++)
		if (has_name(option, option_names[i]))
			return;

	ereport(
		ERROR,
		(errcode(ERRCODE_SYNTAX_ERROR),
		 errmsg("option \"%s\" is not for COPY %s with format \"jsonl\"",
				option->defname, is_from ? "FROM" : "TO"),
		 is_from
			 ? errhint(
				   "The options are PATHS, RECORDS, SET, MISSING, BASE64, ON_ERROR, ON_CONFLICT, REJECTS, REJECT_LIMIT, REPLACE_INVALID, ENCODING, COMPRESSION and FREEZE.")
			 : errhint("The options are BASE64, ENCODING and PATHS."),
		 parser_errposition(pstate, option->location)));
}

static void
refuse_repeated_option(ParseState *pstate, const DefElem *option)
{
	ereport(ERROR,
			(errcode(ERRCODE_SYNTAX_ERROR), errmsg("conflicting or redundant options"),
			 parser_errposition(pstate, option->location)));
}

/* The first of that name, or NULL. */
static DefElem *
find_option(const CopyStmt *stmt, const char *name)
{
	foreach_ptr (DefElem, option, stmt->options)
		if (has_name(option, name))
			return option;
	return NULL;
}

DefElem *
take_option(ParseState *pstate, CopyStmt *stmt, const char *name)
{
	DefElem *option = find_option(stmt, name);

	stmt->options = list_delete_ptr(stmt->options, option);
	if (find_option(stmt, name) != NULL)
		refuse_repeated_option(pstate, find_option(stmt, name));
	return option;
}

const Format *
read_base64(DefElem *option, bool is_from)
{
	const Format *format = &formats[is_from ? FORMAT_BASE64 : FORMAT_RFC4648];

	if (option == NULL)
		return format;
	if (option->arg == NULL)
		ereport(ERROR,
				(errcode(ERRCODE_SYNTAX_ERROR), errmsg("base64 requires a parameter"),
				 errhint("Name a format, as in: BASE64 %s", format->name)));
	format = format_named(span_of(defGetString(option)));
	if (!is_from)
		require_writable(format);
	return format;
}

static int
read_encoding(ParseState *pstate, DefElem *option)
{
	int encoding = option != NULL ? pg_char_to_encoding(defGetString(option)) : PG_UTF8;

	if (encoding < 0)
		ereport(
			ERROR,
			(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			 errmsg("argument to option \"encoding\" must be a valid encoding name"),
			 pg_strncasecmp(defGetString(option), "utf", 3) == 0
				 ? errhint(
					   "COPY FROM recognizes UTF-16 by its byte-order mark, with no option.")
				 : 0,
			 parser_errposition(pstate, option->location)));

	/* As in the other formats, SQL_ASCII means no conversion. */
	return encoding == PG_SQL_ASCII ? GetDatabaseEncoding() : encoding;
}

/*
 * Without a conversion, all text that is not ASCII is an error.  A MULE_INTERNAL
 * database has none for UTF-8, the default.  That is allowed so that ASCII can be
 * copied, but not where bad records are skipped, since good ones would be skipped too.
 */
static void
require_conversion(const Options *options, bool is_from, bool names_encoding)
{
	int from = is_from ? options->reading.encoding : GetDatabaseEncoding();
	int to = is_from ? GetDatabaseEncoding() : options->reading.encoding;

	if ((names_encoding || options->ignores_errors) && !can_convert(from, to))
		ereport(ERROR, (errcode(ERRCODE_UNDEFINED_FUNCTION),
						errmsg("there is no conversion from %s to %s",
							   pg_encoding_to_char(from), pg_encoding_to_char(to)),
						errhint("Convert the file, or name another ENCODING.")));
}

static List *
read_paths(ParseState *pstate, DefElem *option, bool is_from)
{
	List *paths = NIL;

	if (option->arg == NULL || !IsA(option->arg, List))
		paths = list_make1(defGetString(option));
	else
		foreach_ptr (Node, path, (List *) option->arg)
			paths = lappend(paths, strVal(path));
	if (!is_from && (list_length(paths) != 1 || strcmp(linitial(paths), "$") != 0))
		ereport(
			ERROR,
			(errcode(ERRCODE_SYNTAX_ERROR), errmsg("COPY TO takes no PATHS but ('$')"),
			 errhint(
				 "Build each record in the query, and give PATHS ('$'). Encode its bytes there too, as in: json_build_object('body', fast_encode_json(body))"),
			 parser_errposition(pstate, option->location)));
	return paths;
}

/* Returns true for "other" and false for "usual", and refuses anything else. */
static bool
read_choice(ParseState *pstate, DefElem *option, const char *name, const char *usual,
			const char *other)
{
	const char *choice = defGetString(option);

	if (pg_strcasecmp(choice, usual) != 0 && pg_strcasecmp(choice, other) != 0)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
						errmsg("COPY %s \"%s\" not recognized", name, choice),
						errhint("The choices are \"%s\" and \"%s\".", usual, other),
						parser_errposition(pstate, option->location)));
	return pg_strcasecmp(choice, other) == 0;
}

static bool
read_on_error(ParseState *pstate, DefElem *option, bool has_rejects)
{
	bool ignores = option != NULL
					   ? read_choice(pstate, option, "ON_ERROR", "stop", "ignore")
					   : has_rejects;

	if (has_rejects && !ignores)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
						errmsg("COPY REJECTS cannot be used with ON_ERROR stop"),
						parser_errposition(pstate, option->location)));
	return ignores;
}

static uint64
read_reject_limit(ParseState *pstate, DefElem *option, bool ignores_errors)
{
	int64 limit = DatumGetInt64(
		DirectFunctionCall1(int8in, CStringGetDatum(defGetString(option))));

	if (limit <= 0)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
						errmsg("REJECT_LIMIT (%lld) must be greater than zero",
							   (long long) limit),
						parser_errposition(pstate, option->location)));
	if (!ignores_errors)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
						errmsg("COPY REJECT_LIMIT needs ON_ERROR ignore or REJECTS"),
						parser_errposition(pstate, option->location)));
	return (uint64) limit;
}

Compression
read_compression(ParseState *pstate, DefElem *option)
{
	if (option == NULL)
		return COMPRESSION_NONE;
	return read_choice(pstate, option, "COMPRESSION", "gzip", "zstd")
			   ? COMPRESSION_ZSTD
			   : COMPRESSION_GZIP;
}

bool
read_on_conflict(ParseState *pstate, DefElem *option, DefElem *freeze)
{
	if (option == NULL)
		return false;
	if (pg_strcasecmp(defGetString(option), "ignore") != 0)
		ereport(ERROR,
				(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				 errmsg("COPY ON_CONFLICT \"%s\" not recognized", defGetString(option)),
				 errhint("The only choice is \"ignore\"."),
				 parser_errposition(pstate, option->location)));
	if (freeze != NULL && defGetBoolean(freeze))
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
						errmsg("COPY FREEZE cannot be used with ON_CONFLICT")));
	return true;
}

Options
read_options(ParseState *pstate, const CopyStmt *stmt)
{
	DefElem *option;
	Options options = {0};

	foreach_ptr (DefElem, given, stmt->options)
	{
		require_known(pstate, given, stmt->is_from);

		/* SET may be repeated, so that one from a hint can be pasted in as it is. */
		if (has_name(given, "set"))
			options.set_lists = lappend(options.set_lists, given);
		else if (given != find_option(stmt, given->defname))
			refuse_repeated_option(pstate, given);
	}

	options.reading.base64 = read_base64(find_option(stmt, "base64"), stmt->is_from);
	options.reading.names_format = find_option(stmt, "base64") != NULL;
	options.reading.encoding = read_encoding(pstate, find_option(stmt, "encoding"));
	if ((option = find_option(stmt, "replace_invalid")) != NULL)
		options.reading.replaces_invalid = defGetBoolean(option);
	if ((option = find_option(stmt, "paths")) != NULL)
		options.reading.paths = read_paths(pstate, option, stmt->is_from);
	if ((option = find_option(stmt, "records")) != NULL)
		options.reading.records = defGetString(option);
	if ((option = find_option(stmt, "missing")) != NULL)
		options.defaults_missing =
			read_choice(pstate, option, "MISSING", "null", "default");
	if ((option = find_option(stmt, "rejects")) != NULL)
		options.rejects = defGetString(option);
	options.ignores_errors =
		read_on_error(pstate, find_option(stmt, "on_error"), options.rejects != NULL);
	if ((option = find_option(stmt, "reject_limit")) != NULL)
		options.reject_limit =
			read_reject_limit(pstate, option, options.ignores_errors);
	options.compression = read_compression(pstate, find_option(stmt, "compression"));
	if ((option = find_option(stmt, "freeze")) != NULL)
		options.freezes = defGetBoolean(option);
	options.ignores_conflicts = read_on_conflict(
		pstate, find_option(stmt, "on_conflict"), find_option(stmt, "freeze"));
	require_conversion(&options, stmt->is_from, find_option(stmt, "encoding") != NULL);
	return options;
}

/* NOLINTBEGIN(misc-no-recursion): types nest, and the stack is checked */

static bool
may_hold_bytes(const ColumnType *type)
{
	Oid inner = get_range_subtype(type->base);

	check_stack_depth();
#if PG_VERSION_NUM >= 140000
	if (type_is_multirange(type->base))
		inner = get_multirange_range(type->base);
#endif
	for (int i = 0; type->row != NULL && i < type->row->natts; i++)
		if (type->fields[i] != NULL && may_hold_bytes(type->fields[i]))
			return true;
	return type->has_bytes ||
		   (type->element != NULL && may_hold_bytes(type->element)) ||
		   (OidIsValid(inner) && may_hold_bytes(describe_type(inner, -1)));
}

/* NOLINTEND(misc-no-recursion) */

bool
is_column_of_bytes(Form_pg_attribute column)
{
	const ColumnType *type = describe_type(column->atttypid, column->atttypmod);

	if (type->kind != KIND_BYTES && may_hold_bytes(type))
		ereport(
			ERROR,
			(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			 errmsg("option BASE64 cannot reach inside column \"%s\"",
					NameStr(column->attname)),
			 errdetail(
				 "Its type, %s, can hold bytes. Formats csv and text take base64 only as a whole column.",
				 format_type_be(column->atttypid)),
			 errhint(
				 "Leave the column out. Format jsonl has base64 inside arrays and composite types.")));
	return type->kind == KIND_BYTES;
}
