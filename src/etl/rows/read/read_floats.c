/*
 * Reads floats, and arrays and vectors of them.  What etl/json/numbers.h declines goes
 * to strtof() or strtod().  The server calls the same two, and takes their result as it
 * is unless they set errno.
 */
#include "pg/compat.h"

#include "catalog/pg_type.h"
#include "utils/array.h"

#include "etl/json/numbers.h"
#include "etl/json/tokens.h"
#include "etl/rows/read/values.h"

/* halfvec's limit.  Past it, the cast's error differs from the input function's. */
#define LARGEST_HALF 65504

static bool
read_with_libc(Span number, Oid type, void *dst)
{
	char digits[LONGEST_NUMBER + 1];

	if (!copy_number(number, digits))
		return false;
	errno = 0;
	if (type == FLOAT4OID)
		*(float4 *) dst = strtof(digits, NULL);
	else
		*(float8 *) dst = strtod(digits, NULL);
	return errno == 0;
}

/* Returns the end of the number at "at", or NULL. */
static inline const char *
take_float(const char *at, const char *end, Oid type, bool may_use_libc, void *dst)
{
	const char *after;
	Decimal decimal;

	if (!is_finite_number((Span){at, 1}))
		return NULL;
	after = type == FLOAT4OID ? read_float(at, end, dst) : read_double(at, end, dst);
	if (likely(after != NULL) || !may_use_libc)
		return after;
	after = read_decimal(at, end, &decimal);
	return read_with_libc((Span){at, (size_t) (after - at)}, type, dst) ? after : NULL;
}

bool
read_plain_float(Span json, Oid type, Datum *result)
{
	union
	{
		float4 single;
		float8 twice;
	} number;

	if (take_float(json.data, json.data + json.length, type, true, &number) == NULL)
		return false;
	*result = type == FLOAT4OID ? Float4GetDatum(number.single)
								: Float8GetDatum(number.twice);
	return true;
}

ArrayType *
read_float_array(Span json, Oid type, bool may_use_libc)
{
	size_t width = type == FLOAT4OID ? sizeof(float4) : sizeof(float8);
	size_t size = ARR_OVERHEAD_NONULLS(1);
	size_t room = size + width * (json.length / 8 + 8);
	const char *at = json.data;
	unsigned int count = 0;
	ArrayType *array;

	if (*at != '[' || json.length > LONGEST_SAFE_ARRAY)
		return NULL;
	array = memset(palloc(room), 0, size);
	do
	{
		if (size == room)
			array = repalloc(array, room *= 2);
		Assert(size + width <= room);
		count_step(&count);
		at = take_float(next_token(at + 1), json.data + json.length, type, may_use_libc,
						(char *) array + size);
		if (at == NULL)
		{
			pfree(array);
			return NULL;
		}
		size += width;
		at = next_token(at);
	} while (*at == ',');

	SET_VARSIZE(array, size);
	ARR_NDIM(array) = 1;
	ARR_ELEMTYPE(array) = type;
	ARR_DIMS(array)[0] = (int) count;
	ARR_LBOUND(array)[0] = 1;
	return array;
}

/*
 * Old versions of pgvector round to a double first, which matters near the midpoint of
 * two floats.  So such numbers are left to its input function, and not to strtof().
 */
bool
read_plain_vector(Span json, const ColumnType *type, Datum *result)
{
	ArrayType *array =
		OidIsValid(type->vector_cast) ? read_float_array(json, FLOAT4OID, false) : NULL;
	bool is_plain = true;
	float4 *numbers;

	if (array == NULL)
		return false;
	numbers = (float4 *) ARR_DATA_PTR(array);
	for (int i = 0; i < ARR_DIMS(array)[0]; i++)
	{
		/* Turn -0 into 0.  The slow way does too, since it reads the array as jsonb first. */
		numbers[i] += 0.0F;
		is_plain &= fabsf(numbers[i]) <= LARGEST_HALF;
	}
	if (is_plain)
		*result = OidFunctionCall3(type->vector_cast, PointerGetDatum(array),
								   Int32GetDatum(type->typmod), BoolGetDatum(false));
	pfree(array);
	return is_plain;
}
