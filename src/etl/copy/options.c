/*
 * Reads and checks the options.
 */
#include "pg/compat.h"

#include "commands/defrem.h"
#include "mb/pg_wchar.h"
#include "nodes/makefuncs.h"
#include "utils/builtins.h"

#include "etl/copy/options.h"
#include "pg/arguments.h"
#include "pg/json_encoding.h"

typedef enum OptionId
{
	OPTION_FORMAT,
	OPTION_BASE64,
	OPTION_ENCODING,
	OPTION_PATHS,
	OPTION_RECORDS, /* from here on, only for COPY FROM */
	OPTION_SET,
	OPTION_MISSING,
	OPTION_ON_ERROR,
	OPTION_ON_CONFLICT,
	OPTION_REJECTS,
	OPTION_REJECT_LIMIT,
	OPTION_REPLACE_INVALID,
	OPTION_FREEZE,
	OPTION_COMPRESSION,
	OPTION_COUNT
} OptionId;

static const char *const option_names[OPTION_COUNT] = {
	[OPTION_FORMAT] = "format",
	[OPTION_BASE64] = "base64",
	[OPTION_ENCODING] = "encoding",
	[OPTION_PATHS] = "paths",
	[OPTION_RECORDS] = "records",
	[OPTION_SET] = "set",
	[OPTION_MISSING] = "missing",
	[OPTION_ON_ERROR] = "on_error",
	[OPTION_ON_CONFLICT] = "on_conflict",
	[OPTION_REJECTS] = "rejects",
	[OPTION_REJECT_LIMIT] = "reject_limit",
	[OPTION_REPLACE_INVALID] = "replace_invalid",
	[OPTION_FREEZE] = "freeze",
	[OPTION_COMPRESSION] = "compression",
};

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

/*
 * The namespace marks the option as ours.  COPY's grammar never gives one, and the
 * server ignores it.
 */
DefElem *
format_for_dry_run(void)
{
	return makeDefElemExtended("fastb64", "format", (Node *) makeString("jsonl"),
							   DEFELEM_UNSPEC, -1);
}

static OptionId
identify(ParseState *pstate, const DefElem *option, bool is_from)
{
	for (OptionId id = 0; id < (is_from ? OPTION_COUNT : OPTION_RECORDS); id++)
		if (has_name(option, option_names[id]))
			return id;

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

DefElem *
take_option(ParseState *pstate, CopyStmt *stmt, const char *name)
{
	DefElem *found = NULL;

	foreach_ptr (DefElem, option, stmt->options)
	{
		if (!has_name(option, name))
			continue;
		if (found != NULL)
			refuse_repeated_option(pstate, option);
		found = option;
	}
	stmt->options = list_delete_ptr(stmt->options, found);
	return found;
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
read_paths(DefElem *option)
{
	List *paths = NIL;

	if (option->arg == NULL || !IsA(option->arg, List))
		return list_make1(defGetString(option));
	foreach_ptr (Node, path, (List *) option->arg)
		paths = lappend(paths, strVal(path));
	return paths;
}

static void
require_whole_record(ParseState *pstate, const DefElem *option, List *paths)
{
	if (list_length(paths) != 1 || strcmp(linitial(paths), "$") != 0)
		ereport(
			ERROR,
			(errcode(ERRCODE_SYNTAX_ERROR), errmsg("COPY TO takes no PATHS but ('$')"),
			 errhint(
				 "Build each record in the query, and give PATHS ('$'). Encode its bytes there too, as in: json_build_object('body', fast_encode_json(body))"),
			 parser_errposition(pstate, option->location)));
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
	bool ignores = read_choice(pstate, option, "ON_ERROR", "stop", "ignore");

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
	DefElem *given[OPTION_COUNT] = {0};
	Options options = {0};

	foreach_ptr (DefElem, option, stmt->options)
	{
		OptionId id = identify(pstate, option, stmt->is_from);

		/* SET may be repeated, so that one from a hint can be pasted in as it is. */
		if (id == OPTION_SET)
			options.set_lists = lappend(options.set_lists, option);
		else if (given[id] != NULL)
			refuse_repeated_option(pstate, option);
		given[id] = option;
	}

	options.reading.base64 = read_base64(given[OPTION_BASE64], stmt->is_from);
	options.reading.names_format = given[OPTION_BASE64] != NULL;
	options.reading.encoding = read_encoding(pstate, given[OPTION_ENCODING]);
	options.reading.replaces_invalid = given[OPTION_REPLACE_INVALID] != NULL &&
									   defGetBoolean(given[OPTION_REPLACE_INVALID]);
	if (given[OPTION_PATHS] != NULL)
		options.reading.paths = read_paths(given[OPTION_PATHS]);
	if (given[OPTION_PATHS] != NULL && !stmt->is_from)
		require_whole_record(pstate, given[OPTION_PATHS], options.reading.paths);
	if (given[OPTION_RECORDS] != NULL)
		options.reading.records = defGetString(given[OPTION_RECORDS]);
	if (given[OPTION_MISSING] != NULL)
		options.defaults_missing =
			read_choice(pstate, given[OPTION_MISSING], "MISSING", "null", "default");
	if (given[OPTION_REJECTS] != NULL)
		options.rejects = defGetString(given[OPTION_REJECTS]);
	options.ignores_errors = options.rejects != NULL;
	if (given[OPTION_ON_ERROR] != NULL)
		options.ignores_errors =
			read_on_error(pstate, given[OPTION_ON_ERROR], options.rejects != NULL);
	if (given[OPTION_REJECT_LIMIT] != NULL)
		options.reject_limit = read_reject_limit(pstate, given[OPTION_REJECT_LIMIT],
												 options.ignores_errors);
	options.compression = read_compression(pstate, given[OPTION_COMPRESSION]);
	options.freezes =
		given[OPTION_FREEZE] != NULL && defGetBoolean(given[OPTION_FREEZE]);
	options.ignores_conflicts =
		read_on_conflict(pstate, given[OPTION_ON_CONFLICT], given[OPTION_FREEZE]);
	require_conversion(&options, stmt->is_from, given[OPTION_ENCODING] != NULL);
	return options;
}
