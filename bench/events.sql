-- Rows of ten columns, of the usual types.  Variable: mib, which at 64 gives 100,000.

CREATE TABLE events (id bigint PRIMARY KEY, key uuid, at timestamptz, amount numeric(12, 2), score float8,
                     ok bool, kind varchar(20), tags text[], meta jsonb, body bytea);
SET seed = 0.5;
INSERT INTO events
SELECT id, md5(id::text)::uuid, timestamptz '2024-01-01Z' + random() * interval '365 days', random() * 10000, random(),
       random() < 0.5, ('{click,view,purchase,sign-up}'::text[])[1 + id % 4], ARRAY['tag' || id % 17, 'group-' || id % 5],
       jsonb_build_object('source', 'host-' || id % 100, 'attempt', id % 7),
       substr(sha512(int8send(id)) || sha512(int8send(-id)) || sha512(int4send(id)) || sha512(int4send(-id)), 1, 200)
FROM generate_series(1, :mib * 100000 / 64) AS id;
