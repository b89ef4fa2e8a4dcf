-- A DynamoDB export to S3 has an item on each line.  A binary attribute is
-- {"B": ...}, and a binary set is {"BS": [...]}.

CREATE EXTENSION IF NOT EXISTS fastb64;
CREATE TABLE exported (line jsonb);
INSERT INTO exported VALUES
    ('{"Item": {"Id": {"N": "7"}, "Icon": {"B": "R0lG"}, "Keys": {"BS": ["AQI=", "/w=="]}}}');

SELECT line #>> '{Item,Id,N}', fast_decode_json(line, 'Item', 'Icon', 'B'), keys."BS"::bytea[]
FROM exported, jsonb_to_record(line #> '{Item,Keys}') AS keys ("BS" base64[]);
-- => 7 | \x474946 | {"\\x0102","\\xff"}
