/*
 * The cast is known by its symbol, since pgvector may be in any schema, and another
 * type's cast from real[] need not agree with its input function.
 */
#include "pg/compat.h"

#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "utils/array.h"

#include "json/numbers.h"
#include "json/tokens.h"
#include "rows/json_values.h"
#include "rows/read_vector.h"

#define MOST_DIMENSIONS 16000

/* Past this the cast and the input function of halfvec have different errors. */
#define LARGEST_HALF 65504

Oid
find_vector_cast(Oid type)
{
	Oid cast;
	char *library;
	char *symbol;

	if (find_coercion_pathway(type, FLOAT4ARRAYOID, COERCION_EXPLICIT, &cast) !=
		COERCION_PATH_FUNC)
		return InvalidOid;
	fmgr_symbol(cast, &library, &symbol);
	if (library == NULL ||
		(strcmp(library, "$libdir/vector") != 0 && strcmp(library, "vector") != 0))
		return InvalidOid;
	return strcmp(symbol, "array_to_vector") == 0 ||
				   strcmp(symbol, "array_to_halfvec") == 0
			   ? cast
			   : InvalidOid;
}

bool
read_plain_vector(Span json, const ColumnType *type, Datum *result)
{
	size_t room = min_size(json.length / 2, MOST_DIMENSIONS);
	const char *at = json.data;
	int count = 0;
	Datum *values;
	ArrayType *array;

	if (!OidIsValid(type->vector_cast) || *at != '[')
		return false;
	values = palloc(sizeof(Datum) * room);
	for (at = next_token(at + 1); count < room && is_finite_number((Span){at, 1});
		 at = next_member(at))
	{
		Decimal decimal;
		float number;
		const char *end = read_decimal(at, json.data + json.length, &decimal);

		if (!decimal_to_float(&decimal, &number) || fabsf(number) > LARGEST_HALF)
			break;

		/* Other arrays reach the input function as jsonb prints them, which has no -0. */
		values[count++] = Float4GetDatum(number == 0 ? 0 : number);
		at = end;
	}
	if (*at != ']' || count == 0)
	{
		pfree(values);
		return false;
	}
	array =
		construct_array(values, count, FLOAT4OID, sizeof(float4), true, TYPALIGN_INT);
	*result = OidFunctionCall3(type->vector_cast, PointerGetDatum(array),
							   Int32GetDatum(type->typmod), BoolGetDatum(false));
	pfree(array);
	pfree(values);
	return true;
}
