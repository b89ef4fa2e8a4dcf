-- Lists the objects of this database that pg_dump and pg_upgrade may not bring
-- back as they are, because of the base64 type.  See docs/type.md.

WITH operators (oids) AS (
    SELECT '(' || string_agg(o.oid::text, '|') || ')'
    FROM pg_operator AS o
    JOIN pg_type AS t ON t.oid = o.oprleft AND t.oid = o.oprright
    WHERE t.typname = 'base64' AND o.oprnamespace <> 'pg_catalog'::regnamespace
),

-- Patterns for the server's stored form of an expression.
constructs (construct, is_harmless_in_a_query, pattern) AS (
    VALUES ('NULLIF', false, 'NULLIFEXPR :opno @ '),
           ('row comparison', false, ':opnos \(o @ |:testexpr \{BOOLEXPR :boolop \w+ :args \(\{OPEXPR :opno @ '),
           ('row comparison', true, ':opnos \(o[ 0-9]* @[ )]'),
           ('IS DISTINCT FROM', true, 'DISTINCTEXPR :opno @ '),
           ('CASE', true, ':opno @ [^{]*(\{RELABELTYPE :arg )?\{CASETESTEXPR')
),

objects (classid, objid, stored) AS (
    SELECT tableoid, oid, t::text FROM pg_attrdef AS t
    UNION ALL SELECT tableoid, oid, t::text FROM pg_constraint AS t
    UNION ALL SELECT tableoid, oid, t::text FROM pg_policy AS t
    UNION ALL SELECT tableoid, oid, t::text FROM pg_proc AS t
    UNION ALL SELECT tableoid, oid, t::text FROM pg_rewrite AS t
    UNION ALL SELECT tableoid, oid, t::text FROM pg_statistic_ext AS t
    UNION ALL SELECT tableoid, oid, t::text FROM pg_trigger AS t
    UNION ALL SELECT tableoid, oid, t::text FROM pg_type AS t
    UNION ALL SELECT 'pg_class'::regclass, indexrelid, t::text FROM pg_index AS t
    UNION ALL SELECT 'pg_class'::regclass, partrelid, t::text FROM pg_partitioned_table AS t
)

SELECT DISTINCT pg_describe_object(classid, objid, 0) AS object, construct
FROM operators, constructs, objects
WHERE stored ~ replace(pattern, '@', oids)
  AND (NOT is_harmless_in_a_query OR classid IN ('pg_class'::regclass, 'pg_statistic_ext'::regclass))
ORDER BY 1, 2;
