/*
 * What reading and writing need to know of a column's type, and of the types within it.
 */
#ifndef FASTB64_ETL_PG_TYPES_H
#define FASTB64_ETL_PG_TYPES_H

#include "access/htup.h"
#include "access/tupdesc.h"
#include "utils/typcache.h"

#include "base/span.h"

/* Chooses how a value is read and written.  A domain has its base type's kind. */
typedef enum Kind
{
	KIND_BYTES,	 /* bytea or base64 */
	KIND_TEXT,	 /* text or varchar */
	KIND_SOURCE, /* text that takes any value but a string as its raw JSON */
	KIND_INTEGER,
	KIND_FLOAT,
	KIND_NUMERIC,
	KIND_DATETIME, /* date, timestamp or timestamptz */
	KIND_UUID,
	KIND_BOOLEAN,
	KIND_JSON,
	KIND_JSONB,
	KIND_ARRAY,
	KIND_ROW,
	KIND_OTHER
} Kind;

typedef struct ColumnType
{
	Oid oid;
	Oid base;
	int32 typmod; /* the base type's */
	Kind kind;
	bool is_column;	 /* not an element or a field */
	bool has_bytes;	 /* at any depth; assumed for type record */
	bool has_domain; /* at any depth */

	int16 length;
	bool is_by_value;
	char alignment;

	struct ColumnType *element;
	TupleDesc row;				/* NULL for a record of no known shape */
	struct ColumnType **fields; /* NULL where one has been dropped */
	Span *keys;					/* each field's name as a JSON key, with its colon */
	TypeCacheEntry *named_row;	/* NULL for an anonymous row type */
	uint64 row_version;
	List *shapes; /* for type record: a ColumnType for each shape seen */

	FmgrInfo input;
	Oid input_parameter;
	Oid vector_cast; /* from real[], for pgvector's types */
	FmgrInfo to_json;
	MemoryContext context;		  /* holds this struct and its parts */
	struct ReadState *read_state; /* private to read_value.c; NULL until it is used */
} ColumnType;

/* These two are for a numeric that has a type modifier. */
static inline int
numeric_precision_of(const ColumnType *type)
{
	return (type->typmod - VARHDRSZ) >> 16;
}

/* Since PostgreSQL 15 the scale may be negative. */
static inline int
numeric_scale_of(const ColumnType *type)
{
	return (((type->typmod - VARHDRSZ) & 0x7FF) ^ 0x400) - 0x400;
}

extern ColumnType *describe_type(Oid oid, int32 typmod);

/* Describes a row that has those columns. */
extern ColumnType *describe_columns(TupleDesc columns);

/*
 * The description to use for this composite value.  Each value of type record names its
 * own shape, and ALTER TYPE can change any other.  Each shape is looked up only once.
 */
extern ColumnType *describe_shape(ColumnType *type, HeapTupleHeader value);

/* Call before reading a value: ALTER TYPE can change a composite at any depth. */
extern void follow_changes(ColumnType *type);

/*
 * Makes ALTER TYPE wait, for every composite within the type.  Use it for values that
 * are stored or made by an expression: they would be misread after a change.
 */
extern void lock_composites_in(Oid type);

#endif
