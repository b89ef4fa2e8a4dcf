-- Debezium sends a BYTEA column as base64, and a NUMERIC one too: its unscaled
-- value, with the scale in the schema or, where that varies, beside it.

CREATE EXTENSION IF NOT EXISTS fastb64;
CREATE TABLE events (event jsonb);
INSERT INTO events VALUES ('{"op": "c", "before": null, "after": {
    "id": 1, "receipt": "JVBERg==", "amount": "+y4=", "rate": {"scale": 4, "value": "MDk="}}}');

SELECT fast_decode_json(event, 'after', 'receipt'),
       fast_decode_numeric(event #>> '{after,amount}', 2),
       fast_decode_numeric(event #>> '{after,rate,value}', (event #>> '{after,rate,scale}')::int)
FROM events;
-- => \x25504446 | -12.34 | 1.2345
