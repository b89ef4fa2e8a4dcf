-- base64 as a JSON string.

SELECT json_build_object('a', fast_encode_json('\xfbff'), 'b', fast_encode_json('\xfbff', 'jose'), 'c', fast_encode_json(''), 'd', fast_encode_json(NULL));
SELECT fast_encode_json(noise(57), 'base64') UNION ALL SELECT fast_encode_json(noise(58), 'mime');
SELECT fast_encode_json('hi', 'auto');

-- It is what to_json() makes of the text: in memory, out of line and compressed.
CREATE TEMP TABLE stored (data bytea);
INSERT INTO stored SELECT textsend(repeat('abcde', n)) FROM unnest('{1000,1140,300000}'::int[]) AS n;
ALTER TABLE stored ALTER data SET STORAGE EXTERNAL;
INSERT INTO stored SELECT noise(n, n) FROM (SELECT generate_series(0, 240) UNION ALL SELECT generate_series(11398, 11403)) AS sizes (n);
SELECT * FROM on_every_kernel($$
    SELECT fast_encode_json(data, format)::text = to_json(fast_encode(data, format))::text
    FROM stored, unnest('{base64,base64url,rfc4648,rfc4648url,jose,mime,web}'::text[]) AS format $$);
