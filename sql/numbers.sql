-- float4 vectors.

SELECT fast_decode_float4('AACAPwAAAMA='), fast_encode_float4('{1,-2}'), fast_decode_float4('AACAPwAAAMA') = '{1,-2}' AS unpadded;
SELECT fast_decode_float4('') = '{}' AS empty, fast_encode_float4('{}') = '' AS and_back, fast_encode_float4('[5:6]={1,-2}');
SELECT fast_decode_float4(fast_encode_float4('{NaN,Infinity,-Infinity,-0,1e-45,3.4028235e38}'));

-- float4send() gives the same bytes, in the other order.  On i386 it makes a signalling NaN quiet, by setting bit 14.
SELECT * FROM on_every_kernel($$
    SELECT float4send(x) = sent OR (x = 'NaN' AND float4send(x) = set_bit(sent, 14, 1))
    FROM noise(6144) AS data, unnest(fast_decode_float4(encode(data, 'base64'))) WITH ORDINALITY AS t (x, n), int4(4 * n - 4) AS at,
        LATERAL (SELECT substr(data, at + 4, 1) || substr(data, at + 3, 1) || substr(data, at + 2, 1) || substr(data, at + 1, 1)) AS s (sent) $$);
SELECT fast_encode_float4(fast_decode_float4(s)) = s AS back FROM fast_encode(noise(1200000), 0) AS s;

SELECT outcome(call) FROM unnest(ARRAY[
    $$fast_decode_float4('AACAPwA=')$$, $$fast_decode_float4('AAC!')$$,
    $$fast_encode_float4('{1,NULL}')$$, $$fast_encode_float4('{{1},{2}}')$$]) AS call;

-- Other layouts.  test/tap/vectors.pl has many more values.
SELECT layout, encoded, fast_decode(encoded), fast_decode_float4(encoded, layout)
FROM unnest('{float32,float32be,float16,Float16BE,bfloat16,bfloat16be,float64,float64be}'::text[]) AS layout, fast_encode_float4('{0.5,-1.25}', layout) AS encoded;
SELECT layout, fast_decode_float4(fast_encode_float4('{NaN,Infinity,-Infinity,-0,1e-45,2049,2051,257,259,65519}', layout), layout) AS rounded,
       fast_decode_float4(fast_encode_float4('{}', layout), layout) AS empty
FROM unnest('{float16,bfloat16,float64}'::text[]) AS layout;
SELECT outcome(call) FROM unnest(ARRAY[
    $$fast_encode_float4('{1,65520}', 'float16')$$, $$fast_encode_float4('{-3.4e38}', 'bfloat16be')$$,
    $$fast_decode_float4(fast_encode(float8send(0) || float8send(1e39)), 'float64be')$$,
    $$fast_decode_float4('AAAA', 'float16')$$, $$fast_decode_float4('AACAPw==', 'float64')$$]) AS call;
SELECT fast_decode_float4('', 'half');

-- float8 vectors.

SELECT fast_decode_float8('mpmZmZmZuT8AANBswnnZQQ=='), fast_encode_float8('{0.1}', 'float64be') = encode(float8send(0.1), 'base64') AS as_sent,
       fast_decode_float8('') = '{}' AS empty, fast_encode_float8('{}') = '' AS and_back;
SELECT layout, fast_decode_float8(fast_encode_float8('{NaN,Infinity,-Infinity,-0,5e-324,0.1}', layout), layout)
FROM unnest('{float64,float64be,float32,float16,bfloat16}'::text[]) AS layout;

-- Just past a tie.  A real would drop the excess, and the tie would then go down to even.
SELECT fast_decode_float8(fast_encode_float8('{2049,2049.00000001,65519.99999999}', 'float16'), 'float16') AS float16,
       fast_decode_float8(fast_encode_float8('{257,257.00000001}', 'bfloat16'), 'bfloat16') AS bfloat16;
SELECT outcome(call) FROM unnest(ARRAY[
    $$fast_encode_float8('{1,1e39}', 'float32')$$, $$fast_encode_float8('{-1e300}', 'bfloat16')$$, $$fast_encode_float8('{65520}', 'float16')$$,
    $$fast_decode_float8('AACAPw==')$$, $$fast_encode_float8('{1,NULL}')$$, $$fast_encode_float8('{{1},{2}}')$$]) AS call;

-- UUIDs.

SELECT byte_order, encoded, fast_decode(encoded, 'jose'), fast_decode_uuid(encoded, byte_order)
FROM unnest('{rfc,Microsoft,java}'::text[]) AS byte_order, fast_encode_uuid('00112233-4455-6677-8899-aabbccddeeff', byte_order => byte_order) AS encoded;
SELECT fast_encode_uuid(id), fast_encode_uuid(id, 'base64'), fast_decode_uuid(encode(uuid_send(id), 'base64')) = id AS back
FROM CAST('fbffbf33-4455-6677-8899-aabbccddeeff' AS uuid) AS id;
SELECT fast_decode_uuid('00112233-4455-6677-8899-aabbccddeeff');
SELECT fast_decode_uuid('', 'guid');
SELECT outcome(call) FROM unnest(ARRAY[
    $$fast_decode_uuid('')$$, $$fast_decode_uuid(fast_encode(noise(15)))$$, $$fast_decode_uuid(fast_encode(noise(17)))$$,
    $$fast_decode_uuid('ABEiM0RVZneImaq7zN3u!w')$$, $$fast_encode_uuid(md5('')::uuid, 'auto')$$]) AS call;

-- Decimals.

SELECT bytes, scale, fast_decode_numeric(fast_encode(bytes), scale)
FROM (VALUES ('\xfb2e'::bytea, 2), ('\x00', 2), ('\xff', 0), ('\x7f', 0), ('\x80', 0), ('\x0080', 0), ('\xff7f', 0), ('\xff00', 0),
             ('\xffffffffff', 1), ('\x0000000064', 2), ('\x01', 5), ('\x0c', -3), ('\x8000000000000000', 0)) AS t (bytes, scale);

-- Against the sum of the bytes, in numeric's own arithmetic.
SELECT count(*) AS compared, count(*) FILTER (WHERE fast_decode_numeric(fast_encode(data), 0) <> expected) AS failed
FROM generate_series(1, 300) AS n, noise(n, n) AS data,
     LATERAL (SELECT sum(get_byte(data, i) * 256::numeric ^ (n - 1 - i)) - get_byte(data, 0) / 128 * 256::numeric ^ n
              FROM generate_series(0, n - 1) AS i) AS t (expected);

-- The ends of numeric's range.
SELECT fast_decode_numeric(fast_encode('\x01'::bytea || decode(repeat('00', 54426), 'hex')), 0) = 2::numeric ^ 435408 AS largest_power,
       length(fast_decode_numeric(fast_encode('\x01'::bytea || noise(61229)), 16383)::text) AS longest;
SELECT call, outcome(call) FROM unnest(ARRAY[
    $$fast_decode_numeric('', 0)$$, $$fast_decode_numeric('AQ==', 16384)$$, $$fast_decode_numeric('AQ==', -131072)$$,
    $$fast_decode_numeric('AQ==', 2147483647)$$, $$fast_decode_numeric('AQ==', -2147483648)$$,
    $$fast_decode_numeric(repeat('AQID', 100000), 0)$$]) AS call;
