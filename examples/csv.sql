-- A CSV file goes straight into a base64 column, in any dialect.

CREATE EXTENSION IF NOT EXISTS fastb64;
CREATE TABLE attachments (name text, body base64);

COPY attachments FROM STDIN (FORMAT csv, HEADER);
name,body
padded,aGk=
unpadded,aGk
wrapped,"aGVs
bG8="
\.

SELECT name, body, convert_from(body, 'UTF8') FROM attachments;
-- => padded | aGk= | hi
-- => unpadded | aGk= | hi
-- => wrapped | aGVsbG8= | hello
