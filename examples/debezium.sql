-- Debezium sends a BYTEA column as base64, and a NUMERIC one too: its unscaled
-- value, with the scale in the schema or, where that varies, beside it.
--
-- With decimal.format=NUMERIC or decimal.handling.mode=double it sends a JSON
-- number instead.  The digits 1250 are valid base64, so check the value's type.
-- With decimal.handling.mode=string, nothing tells "1250" from base64: cast those.

CREATE EXTENSION IF NOT EXISTS fastb64;

CREATE FUNCTION debezium_numeric(field jsonb, scale integer)
RETURNS numeric LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE jsonb_typeof(field)
        WHEN 'number' THEN field::numeric
        WHEN 'string' THEN fast_decode_numeric(field #>> '{}', scale)
        WHEN 'object' THEN fast_decode_numeric(field ->> 'value', (field ->> 'scale')::integer)
    END
$$ SET search_path FROM CURRENT;

CREATE TABLE events (event jsonb);
INSERT INTO events VALUES
    ('{"op": "c", "before": null, "after": {
       "id": 1, "receipt": "JVBERg==", "amount": "+y4=", "rate": {"scale": 4, "value": "MDk="}}}'),
    ('{"op": "c", "before": null, "after": {
       "id": 2, "receipt": null, "amount": 1250, "rate": null}}');

SELECT fast_decode_json(event, 'after', 'receipt'),
       debezium_numeric(event #> '{after,amount}', 2),
       debezium_numeric(event #> '{after,rate}', NULL)
FROM events;
-- => \x25504446 | -12.34 | 1.2345
-- => NULL | 1250 | NULL
