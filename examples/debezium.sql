-- Debezium sends a NUMERIC as a binary integer in base64.  The scale is in the event's
-- schema, or beside the value where it varies.  A DATE is a count of days.
--
-- A delete has its key in before, and is followed by a tombstone, which is just null.  A
-- record with none of the columns would stop the load, so the column event takes the whole
-- record.  WHERE then drops the tombstone, and NOT NULL refuses an event of another shape.

SELECT fastb64_kernel();  -- loads the library
-- => avx2

CREATE TABLE changes (op text NOT NULL, old_id int, id int, amount numeric, rate numeric, day date, event jsonb,
                      CONSTRAINT amount_is_no_number CHECK (jsonb_typeof(event #> '{after,amount}') <> 'number'));
COPY changes FROM STDIN (FORMAT jsonl,
    PATHS ('$.op', '$.before.id', '$.after.id', '$.after.amount', '$.after.rate', '$.after.day', '$'),
    SET $$amount = fast_decode_numeric(amount, 2),
          rate = fast_decode_numeric(rate::json ->> 'value', (rate::json ->> 'scale')::int),
          day = date '1970-01-01' + day::int$$)
WHERE event <> 'null';
{"op":"c","before":null,"after":{"id":1,"amount":"+y4=","rate":{"scale":4,"value":"MDk="},"day":19787}}
{"op":"d","before":{"id":1},"after":null}
null
\.
SELECT op, coalesce(id, old_id), amount, rate, day FROM changes;
-- => c | 1 | -12.34 | 1.2345 | 2024-03-05
-- => d | 1 | NULL | NULL | NULL

-- If the events include their schema, each path but the last starts with $.payload.

-- Check how the connector sends decimals.  With decimal.handling.mode set to double or
-- string, or with decimal.format=NUMERIC, they are plain numbers and need no SET.  The CHECK
-- refuses a JSON number, but not the string "1250", which is valid base64 too.

-- __debezium_unavailable_value stands for a large value that an update left unchanged.  It
-- loads with no warning, as that text or its bytes.  When you apply the change, keep the
-- old value there.

-- Avro's JSON writes bytes as characters, and not as base64.  This way to read them fails
-- on a zero byte, so prefer the connector's JSON converter.

CREATE TABLE avro (body bytea);
COPY avro FROM STDIN (FORMAT jsonl, SET $$body = convert_to(body, 'LATIN1')$$);
{"body":"a\u0080\u00ff"}
\.
TABLE avro;
-- => \x6180ff
