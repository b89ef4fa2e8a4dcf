-- Files as other systems export them, and tables of the rows that they must load as.
-- Variables: directory, where the server writes the files; and mib, which at 64 gives
-- 12,800 FHIR resources, 64,000 orders and 1,600 embeddings.

SET seed = 0.25;

CREATE FUNCTION pick(VARIADIC choices text[]) RETURNS text LANGUAGE sql AS $$
    SELECT choices[1 + floor(random() * cardinality(choices))]
$$;

CREATE FUNCTION below(bound int) RETURNS int LANGUAGE sql AS $$
    SELECT floor(random() * bound)::int
$$;

CREATE FUNCTION some_uuid() RETURNS uuid LANGUAGE sql AS $$
    SELECT md5(random()::text)::uuid
$$;

CREATE FUNCTION some_time() RETURNS text LANGUAGE sql AS $$
    SELECT to_char(timestamp '2020-01-01' + random() * interval '1500 days', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')
$$;

CREATE FUNCTION some_name() RETURNS text LANGUAGE sql AS $$
    SELECT pick('Ann', 'Bartholomew', 'Chen', 'Dmitri', 'Fatima', 'José', 'Kwame', 'Priya', 'Sam', 'Zoë') || ' ' ||
           pick('Abernathy', 'Ito', 'Kowalski', 'Müller', 'Nguyen', 'O''Brien', 'Okafor', 'Patel', 'Smith', 'van der Berg')
$$;

CREATE FUNCTION some_note(size int) RETURNS bytea LANGUAGE sql AS $$
    SELECT left(string_agg(words[1 + floor(random() * cardinality(words))], ' '), size)::bytea
    FROM generate_series(1, size / 5), string_to_array(
        'Patient|presents with|no history of|acute|chronic|bronchitis.|hypertension,|and|the|was prescribed|oral tablet|' ||
        E'20 mg|twice daily.|Blood pressure|128/84|is stable.|Follow up in|6 weeks.|denies|chest pain|\n\n# Plan\n|\n-', '|') AS words
$$;

-- Exporters write a record on one line.
CREATE FUNCTION joined(template text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT regexp_replace(template, '\n *', '', 'g')
$$;

-- A FHIR server's bulk export: 3 KB, of which 1 KB is a clinical note in base64.
CREATE TEMPORARY TABLE fhir_lines AS
SELECT format(joined($$
    {"resourceType":"DocumentReference","id":"%s",
     "meta":{"versionId":"%s","lastUpdated":"%s","source":"#%s",
             "profile":["http://hl7.org/fhir/us/core/StructureDefinition/us-core-documentreference"]},
     "text":{"status":"generated","div":"<div xmlns=\"http://www.w3.org/1999/xhtml\"><p>Note by <b>%s</b></p></div>"},
     "identifier":[{"use":"official","system":"urn:ietf:rfc:3986","value":"urn:uuid:%s"}],
     "status":"%s","docStatus":"%s",
     "type":{"coding":[%s],"text":"%s"},
     "category":[{"coding":[{"system":"http://hl7.org/fhir/us/core/CodeSystem/us-core-documentreference-category",
                             "code":"clinical-note","display":"Clinical Note"}]}],
     "subject":{"reference":"Patient/%s","display":"%s"},
     "date":"%s",
     "author":[{"reference":"Practitioner?identifier=http://hl7.org/fhir/sid/us-npi|%s","display":"Dr. %s"}],
     "custodian":{"reference":"Organization/%s","display":"%s"},
     %s
     "content":[{"attachment":{"contentType":"text/plain; charset=utf-8","language":"en-US","data":"%s","size":%s,"creation":"%s"},
                 "format":{"system":"http://ihe.net/fhir/ValueSet/IHE.FormatCode.codesystem",
                           "code":"urn:ihe:iti:xds:2017:mimeTypeSufficient","display":"mimeType Sufficient"}}],
     "context":{"encounter":[{"reference":"Encounter/%s"}],"period":{"start":"%s","end":"%s"}}}$$),
    some_uuid(), 1 + below(4), some_time(), left(md5(n::text), 16), some_name(), some_uuid(),
    pick('current', 'superseded'), pick('final', 'preliminary', 'amended'),
    (SELECT string_agg(format('{"system":"http://loinc.org","code":"%s-%s","display":"%s","userSelected":%s}',
                              11000 + below(40000), below(10),
                              pick('History and physical note', 'Evaluation + Plan note', 'Discharge summary', 'Consult note'),
                              pick('true', 'false')), ',')
     FROM generate_series(0, n % 3)),
    pick('Progress note', 'Emergency department note'), some_uuid(), some_name(), some_time(), 1000000000 + below(999999999),
    some_name(), some_uuid(), pick('Riverside General Hospital', 'St. Anne''s Clinic', 'Northgate Family Practice, LLC'),
    pick('', '"securityLabel":[{"coding":[{"system":"http://terminology.hl7.org/CodeSystem/v3-Confidentiality","code":"N"}]}],'),
    replace(encode(note, 'base64'), E'\n', ''), length(note), some_time(), some_uuid(), some_time(), some_time()) AS line
FROM (SELECT n, some_note(568 + below(400)) AS note FROM generate_series(1, :mib * 200) AS n OFFSET 0) AS notes;

CREATE TABLE fhir (id uuid PRIMARY KEY, doc jsonb, body bytea);
INSERT INTO fhir
SELECT (doc ->> 'id')::uuid, doc, decode(doc #>> '{content,0,attachment,data}', 'base64')
FROM (SELECT line::jsonb AS doc FROM fhir_lines OFFSET 0) AS documents;

-- mongoexport's relaxed JSON: 500 B.
CREATE TEMPORARY TABLE mongo_lines AS
SELECT format(joined($$
    {"_id":{"$oid":"%s"},"no":%s,"status":"%s",
     "user":{"id":%s,"name":"%s","email":"u%s@example.org","vip":%s},
     "items":[%s],
     "total":%s,
     "ship":{"city":"%s","zip":"%s","geo":{"type":"Point","coordinates":[%s,%s]}},
     "tags":[%s],"note":%s,
     "createdAt":{"$date":"%s"},"__v":%s}$$),
    to_hex(1700000000 + n / 3) || '5f1c9ab3e2' || lpad(to_hex(n), 6, '0'), 100000 + n, pick('new', 'paid', 'shipped', 'returned'),
    below(1000000), some_name(), below(1000000), pick('true', 'false', 'false'),
    (SELECT string_agg(format('{"sku":"%s-%s","qty":%s,"price":%s}',
                              pick('BK', 'TOY', 'HW'), below(100000), 1 + below(5), below(20000) / 100::float8), ',')
     FROM generate_series(0, n % 4)),
    below(100000) / 100::float8, pick('Austin', 'Leeds', 'Osaka', 'São Paulo', 'San Francisco'), 10000 + below(90000),
    (below(360000000) - 180000000) / 1e6::float8, (below(120000000) - 60000000) / 1e6::float8,
    pick('', '"web"', '"app","gift"', '"web","promo","repeat"'),
    pick('null', '""', '"Leave it with the neighbour at number 12"', '"Ring twice.\nThe bell says \"Flat B\"."',
         '"Gift wrap \u0026 card, please"', '"Call first:\r\n\t555-0134"'),
    some_time(), below(3)) AS line
FROM generate_series(1, :mib * 1000) AS n;

CREATE TABLE mongo (id text PRIMARY KEY, doc jsonb);
INSERT INTO mongo SELECT doc #>> '{_id,$oid}', doc FROM (SELECT line::jsonb AS doc FROM mongo_lines OFFSET 0) AS documents;

-- Python's json.dumps() of vectors of about unit length, from a normal distribution.  A
-- float32 that became a Python float has up to 17 digits; 9 are enough to restore it.
CREATE TEMPORARY TABLE vectors AS
SELECT id, ARRAY(SELECT (sqrt(-2 * ln(1 - random()) / 1536) * cos(2 * pi() * random()) + 0 * id)::real::float8
                 FROM generate_series(1, 1536)) AS numbers
FROM generate_series(1, :mib * 25) AS id;

CREATE FUNCTION with_9_digits(numbers float8[]) RETURNS float8[] LANGUAGE sql AS $$
    SELECT ARRAY(SELECT round(x * scale) / scale
                 FROM (SELECT x, 10 ^ (8 - floor(log(abs(x)))) AS scale FROM unnest(numbers) AS x) AS scaled)
$$;

CREATE FUNCTION dumped(id int, numbers float8[]) RETURNS text LANGUAGE sql AS $$
    SELECT format('{"id": %s, "embedding": [%s]}', id, array_to_string(numbers, ', '))
$$;

CREATE TABLE embeddings (id bigint PRIMARY KEY, embedding real[]);
INSERT INTO embeddings SELECT id, numbers FROM vectors;

-- JSON has no raw control characters, so with these CSV passes a line as it is.
\set whole_lines '(FORMAT csv, QUOTE E''\\x01'', DELIMITER E''\\x02'')'
\set file :directory/fhir.jsonl
COPY fhir_lines TO :'file' :whole_lines;
\set file :directory/mongo.jsonl
COPY mongo_lines TO :'file' :whole_lines;
\set file :directory/embeddings_9.jsonl
COPY (SELECT dumped(id, with_9_digits(numbers)) FROM vectors) TO :'file' :whole_lines;
\set file :directory/embeddings_17.jsonl
COPY (SELECT dumped(id, numbers) FROM vectors) TO :'file' :whole_lines;
