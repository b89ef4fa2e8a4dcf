/*
 * Buffers JSON text, and recognizes encodings and archives by a file's first bytes.
 */
#include "pg/compat.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"

#include "base/utf16.h"
#include "etl/copy/from/input.h"

/* Enough to make a read's own cost small, and little enough to stay in cache. */
#define READ_SIZE ((size_t) 64 << 10)

/* With READ_SIZE more, it is still within what palloc() allows. */
#define MAX_RECORD_LENGTH ((size_t) 1023 << 20)

/* A record that has reached this length is not parsed again until it may be whole. */
#define LONG_RECORD ((size_t) 4 << 20)

#define LONGEST_SIGNATURE 4

/* A tar archive starts with the name of a file, and has this mark further on. */
#define TAR_MARK "ustar"
#define TAR_MARK_OFFSET 257

struct Input
{
	Contents *contents;
	int encoding;
	char *buffer;
	size_t capacity;

	bool has_byte_order_mark;
	bool is_utf16;
	bool is_big_endian;
	size_t raw_length;
	char raw[READ_SIZE / 2]; /* read, but not yet converted */
};

typedef struct Signature
{
	Span start;
	const char *kind;
	const char *command; /* for the hint: it prints the file as plain UTF-8 */
} Signature;

#define BYTES(literal) literal, sizeof(literal) - 1

/* The first that matches counts. */
static const Signature unreadable_files[] = {
	{{BYTES("\x1F\x8B")}, "compressed twice", "gzip -dc"},
	{{BYTES("PK\x03\x04")}, "a zip archive", "unzip -p"},
	{{BYTES("\x28\xB5\x2F\xFD")}, "compressed twice", "zstd -dc"},
	{{BYTES("BZh")}, "compressed with bzip2", "bzip2 -dc"},
	{{BYTES("\xFD\x37zX")}, "compressed with xz", "xz -dc"},
	{{BYTES("\xFF\xFE\0\0")}, "UTF-32", "iconv -f UTF-32 -t UTF-8"},
	{{BYTES("\0\0\xFE\xFF")}, "UTF-32", "iconv -f UTF-32 -t UTF-8"},
	{{BYTES("{\0")}, "UTF-16 with no byte-order mark", "iconv -f UTF-16LE -t UTF-8"},
	{{BYTES("[\0")}, "UTF-16 with no byte-order mark", "iconv -f UTF-16LE -t UTF-8"},
	{{BYTES("\0{")}, "UTF-16 with no byte-order mark", "iconv -f UTF-16BE -t UTF-8"},
	{{BYTES("\0[")}, "UTF-16 with no byte-order mark", "iconv -f UTF-16BE -t UTF-8"},
};

Input *
input_create(Contents *contents, int encoding)
{
	Input *input = palloc0(sizeof(Input));

	input->contents = contents;
	input->encoding = encoding;
	input->capacity = 2 * READ_SIZE;
	input->buffer = palloc(input->capacity);
	return input;
}

static void
refuse_file(const Input *input, const char *kind, const char *command)
{
	ereport(ERROR,
			(errcode(ERRCODE_BAD_COPY_FILE_FORMAT), errmsg("input is %s", kind),
			 input->contents->decompressor != NULL
				 ? errhint("Decompress it, then load it with FROM PROGRAM '%s FILE'.",
						   command)
				 : errhint("Load it with FROM PROGRAM '%s FILE'.", command)));
}

/* JSON could have the mark there too, but not the zeros that pad the name. */
static bool
is_tar_archive(Span start)
{
	return start.length > TAR_MARK_OFFSET && start.data[TAR_MARK_OFFSET - 1] == '\0' &&
		   starts_with(span_from(start, TAR_MARK_OFFSET), TAR_MARK);
}

static void
recognize_file(Input *input, Span start)
{
	for (size_t i = 0; i < lengthof(unreadable_files); i++)
	{
		const Signature *file = &unreadable_files[i];

		if (start.length >= file->start.length &&
			memcmp(start.data, file->start.data, file->start.length) == 0)
			refuse_file(input, file->kind, file->command);
	}
	if (is_tar_archive(start))
		refuse_file(input, "a tar archive", "tar -xOf");

	input->is_big_endian = starts_with(start, "\xFE\xFF");
	input->is_utf16 = input->is_big_endian || starts_with(start, "\xFF\xFE");

	/* JSON starts with ASCII, which in UTF-16 has a zero byte. */
	if (input->is_utf16 && input->contents->stream->file == NULL &&
		input->contents->decompressor == NULL &&
		(start.length < 4 || (start.data[2] != '\0' && start.data[3] != '\0')))
		refuse_file(input, "UTF-16 that has lost its zero bytes, as in psql's \\copy",
					"iconv -f UTF-16 -t UTF-8");

	input->has_byte_order_mark = input->is_utf16 || starts_with(start, "\xEF\xBB\xBF");
	if (input->has_byte_order_mark && input->encoding != PG_UTF8)
		ereport(ERROR,
				(errcode(ERRCODE_BAD_COPY_FILE_FORMAT),
				 errmsg("input has a byte-order mark, so its encoding is not \"%s\"",
						pg_encoding_to_char(input->encoding)),
				 errhint("Leave out the option ENCODING.")));
}

#define TO_REPLACE "replace invalid characters by adding the option: REPLACE_INVALID"

/* Another encoding would garble the characters that were valid in this one. */
const char *
input_encoding_hint(const Input *input, bool has_valid_characters)
{
	const char *encoding = pg_encoding_to_char(input->encoding);

	if (input->is_utf16)
		return "The input is UTF-16, and has half of a character there. You can " TO_REPLACE;
	if (has_valid_characters || input->has_byte_order_mark)
		return psprintf(
			"%s, so it is damaged or mixes encodings. If it is damaged, " TO_REPLACE,
			has_valid_characters ? "Earlier characters of the input were valid"
								 : "The input has the byte-order mark of UTF-8");
	return psprintf(
		"The input is read as %s. Name its encoding in the option ENCODING, such as ENCODING 'WIN1252'. Only if it is %s and damaged, " TO_REPLACE,
		encoding, encoding);
}

StaticAssertDecl(sizeof(((Input *) NULL)->raw) / 2 * 3 <= READ_SIZE,
				 "the UTF-8 of one read must fit");

/* Half of a surrogate pair becomes 0xFF, which the reader refuses as invalid UTF-8. */
static size_t
convert_raw(Input *input, char *dst)
{
	Span units = {input->raw, input->raw_length};
	size_t length = 0;

	for (;;)
	{
		Progress done = utf16_to_utf8(units, input->is_big_endian, dst + length);

		units = span_from(units, done.read);
		length += done.written;
		if (units.length == 0 || (units.length < 4 && !input->contents->has_ended))
			break;
		dst[length++] = '\xFF';
		units = span_from(units, min_size(units.length, 2));
	}
	memmove(input->raw, units.data, units.length);
	input->raw_length = units.length;
	return length;
}

static void
read_raw(Input *input, size_t least)
{
	input->raw_length += contents_read(input->contents, input->raw + input->raw_length,
									   least, sizeof(input->raw) - input->raw_length);
}

static size_t
read_text(Input *input, char *dst, size_t least)
{
	size_t length = 0;

	Assert(dst + least + READ_SIZE <= input->buffer + input->capacity);
	if (!input->contents->has_started)
	{
		read_raw(input, LONGEST_SIGNATURE);
		recognize_file(input, (Span){input->raw, input->raw_length});
		if (input->is_utf16)
			return convert_raw(input, dst);
		memcpy(dst, input->raw, input->raw_length);
		return input->raw_length;
	}
	if (!input->is_utf16)
		return contents_read(input->contents, dst, least, least + READ_SIZE);

	while (length < least && !input->contents->has_ended)
	{
		read_raw(input, 1);
		length += convert_raw(input, dst + length);
	}
	return length;
}

void
check_record_length(size_t length)
{
	if (length >= MAX_RECORD_LENGTH)
		ereport(
			ERROR,
			(errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED), errmsg("record is too large"),
			 errdetail("A record must be shorter than %zu MiB.",
					   MAX_RECORD_LENGTH >> 20),
			 errhint(
				 "If the records are an array within it, give its path in the option RECORDS.")));
}

static void
read_more(Input *input, Splitter *splitter, size_t likely_length)
{
	size_t kept = splitter->text.length;

	/* An incomplete record is parsed again from its start: doubling bounds that. */
	size_t wanted = Max(2 * kept + 1, likely_length + likely_length / 8);

	check_record_length(kept);
	wanted = min_size(wanted, MAX_RECORD_LENGTH);
	if (kept > 0 && splitter->text.data != input->buffer)
		memmove(input->buffer, splitter->text.data, kept);
	if (input->capacity < wanted + READ_SIZE)
	{
		input->capacity = wanted + READ_SIZE;
		input->buffer = repalloc(input->buffer, input->capacity);
	}

	splitter->text = (Span){
		input->buffer, kept + read_text(input, input->buffer + kept, wanted - kept)};
	splitter->is_last = input->contents->has_ended;
}

void
input_refill(Input *input, Splitter *splitter, size_t likely_length)
{
	bool is_long = splitter->text.length >= LONG_RECORD &&
				   !PG_ENCODING_IS_CLIENT_ONLY(input->encoding);
	Extent extent = {0};

	do
		read_more(input, splitter, likely_length);
	while (is_long && !splitter->is_last && json_goes_on(&extent, splitter->text));
}
