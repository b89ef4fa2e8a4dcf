-- In a browser's HAR file, only some bodies are base64.  Another key says which.  Many
-- responses have no body, and a record with none of the columns would stop the load, so
-- take the status too.

SELECT fastb64_kernel();  -- loads the library
-- => avx2

CREATE TABLE responses (status int, encoding text, content bytea);
COPY responses FROM STDIN (FORMAT jsonl, RECORDS '$.log.entries',
    PATHS ('$.response.status', '$.response.content.encoding', '$.response.content.text'),
    SET $$content = CASE WHEN encoding <> '' THEN fast_decode(content, encoding) ELSE convert_to(content, 'UTF8') END$$);
{"log":{"entries":[{"response":{"status":200,"content":{"text":"hi"}}},
                   {"response":{"status":200,"content":{"encoding":"base64","text":"R0lG"}}},
                   {"response":{"status":304,"content":{"size":0}}}]}}
\.
SELECT content FROM responses;
-- => \x6869
-- => \x474946
-- => NULL
