-- Inputs of the kinds that users report.  No hex means an error.

CREATE TEMP TABLE cases (kind text, s text, format text, hex text, "position" int);
INSERT INTO cases VALUES
    ('the URL alphabet', '-_8=', 'base64', NULL, 1),
    ('the URL alphabet', '-_8=', 'base64url', 'fbff', NULL),
    ('the URL alphabet', '-_8=', 'rfc4648url', 'fbff', NULL),
    ('JOSE forbids padding', '-_8=', 'jose', NULL, 4),
    ('the URL alphabet', '-_8', 'jose', 'fbff', NULL),
    ('JOSE forbids + and /', '+/8', 'jose', NULL, 1),
    ('a JWT part has no padding', 'eyJhIjoxfQ', 'base64', NULL, 11),
    ('a JWT part has no padding', 'eyJhIjoxfQ', 'base64url', '7b2261223a317d', NULL),
    ('a JWT part has no padding', 'eyJhIjoxfQ', 'auto', '7b2261223a317d', NULL),
    ('half the padding', 'YQ=', 'base64', NULL, 4),
    ('half the padding', 'YQ=', 'base64url', NULL, NULL),
    ('half the padding', 'YQ=', 'web', NULL, NULL),
    ('half the padding', 'YQ=', 'auto', '61', NULL),
    ('too much padding', 'YQ======', 'base64', NULL, NULL),
    ('too much padding', 'YQ======', 'auto', '61', NULL),
    ('padding after a whole group', 'YWJj=', 'base64', NULL, 5),
    ('padding after a whole group', 'YWJj=', 'auto', '616263', NULL),
    ('pieces padded alike', 'YQ==YQ==', 'base64', '6161', NULL),
    ('pieces padded alike', 'YQ==YQ==', 'web', NULL, NULL),
    ('joined pieces: the built-in drops two bytes', 'YQ==YmNk', 'base64', NULL, NULL),
    ('joined pieces', 'YQ==YmNk', 'auto', '61626364', NULL),
    ('a letter inside the padding', 'YQ=a', 'base64', NULL, 4),
    ('a letter inside the padding', 'YQ=a', 'auto', NULL, NULL),
    ('a field''s name left in front', 'body=YWJj', 'auto', NULL, 5),
    ('spare bits set', 'YR==', 'base64', '61', NULL),
    ('spare bits set', 'YR==', 'rfc4648', NULL, 2),
    ('spare bits set', 'YWJ', 'jose', NULL, 3),
    ('a line break', E'YWJj\nZGVm', 'rfc4648', NULL, 5),
    ('one character too many', 'YWJjZ', 'auto', NULL, NULL),
    ('form feed', E'YW\fJj', 'base64', NULL, 3),
    ('form feed', E'YW\fJj', 'web', '616263', NULL),
    ('+ became a space in a URL', 'YWI YWI YWI YWI ', 'auto', NULL, NULL),
    ('+ became a space in a URL', 'YWI ', 'auto', NULL, NULL),
    ('+ became a space in a URL', 'YWJjZGVm ZWY', 'auto', NULL, NULL),
    ('prose', 'hello world', 'auto', NULL, NULL),
    ('lines folded into one', 'yMnKy8zNzs/Q0dLT1NXW 19jZ2tvc3d7f4OHi4+Tl 5ufo6err7O3u7/Dx8vP0 9fb3+Pn6+/z9/v9zYW1w bGUgYnl0ZXM=', 'auto', 'c8c9cacbcccdcecfd0d1d2d3d4d5d6d7d8d9dadbdcdddedfe0e1e2e3e4e5e6e7e8e9eaebecedeeeff0f1f2f3f4f5f6f7f8f9fafbfcfdfeff73616d706c65206279746573', NULL),
    ('indented as in XML', E'\n    yMnKy8zNzs/Q0dLT1NXW19jZ2tvc3d7f4OHi4+Tl5ufo6err7O3u7/Dx8vP09fb3\n    +Pn6+/z9/v9zYW1wbGUgYnl0ZXM=\n  ', 'auto', 'c8c9cacbcccdcecfd0d1d2d3d4d5d6d7d8d9dadbdcdddedfe0e1e2e3e4e5e6e7e8e9eaebecedeeeff0f1f2f3f4f5f6f7f8f9fafbfcfdfeff73616d706c65206279746573', NULL),
    ('spaces around a cell', ' aGk= ', 'auto', '6869', NULL),
    ('percent escapes', 'aGk%3D', 'base64', NULL, 4),
    ('percent escapes', 'aGk%3D', 'auto', '6869', NULL),
    ('JSON escapes left in', 'YWI\/', 'base64', NULL, 4),
    ('JSON escapes left in', 'YWI\/', 'auto', '61623f', NULL),
    ('JSON escapes left in', 'aGk\u003d', 'auto', '6869', NULL),
    ('XML escapes left in', E'YWJj&#13;\nZGVm', 'auto', '616263646566', NULL),
    ('-> used in place of ->>', '"aGk="', 'base64', NULL, 1),
    ('-> used in place of ->>', '"aGk="', 'auto', '6869', NULL),
    ('one quote only', '"aGk=', 'auto', NULL, NULL),
    ('Python''s str() of bytes', 'b''aGk=''', 'auto', '6869', NULL),
    ('a data URI', 'data:text/plain;base64,aGk=', 'base64', NULL, 5),
    ('a data URI', 'data:text/plain;base64,aGk=', 'auto', '6869', NULL),
    ('a data URI that is not base64', 'data:text/plain,aGk=', 'auto', NULL, NULL),
    ('a byte-order mark', E'\uFEFFaGk=', 'base64', NULL, 1),
    ('a byte-order mark', E'\uFEFFaGk=', 'auto', '6869', NULL),
    ('a no-break space', E'YWJj\u00A0ZGVm', 'base64', NULL, 5),
    ('a no-break space', E'YWJj\u00A0ZGVm', 'auto', '616263646566', NULL),
    ('a position counts characters', E'\u00A0YWJj!GVm', 'auto', NULL, 6),
    ('bytea''s hex form', '\x616263', 'auto', NULL, 1),
    ('cut short with an ellipsis', E'YWJj\u2026', 'auto', NULL, 5),
    ('empty', '', 'rfc4648', '', NULL),
    ('only a line break', E'\r\n', 'base64', '', NULL);

SELECT * FROM on_every_kernel($$
    SELECT fast_try_decode(s, format) IS NOT DISTINCT FROM decode(hex, 'hex')
       AND (cases.position IS NULL OR cases.position = error.position)
    FROM cases, fast_decode_error(s, format) AS error $$);

-- The same at the end of longer text, where they do not depend on its start.
SELECT * FROM on_every_kernel($$
    SELECT fast_try_decode(lead || s, format) IS NOT DISTINCT FROM noise(size) || decode(hex, 'hex')
       AND (cases.position IS NULL OR cases.position + length(lead) = error.position)
    FROM cases, unnest('{3,45,48,57,114,570,5700}'::int[]) AS size,
         fast_encode(noise(size), replace(format, 'auto', 'mime')) AS encoded,
         concat(encoded, CASE format WHEN 'auto' THEN E'\r\n' END) AS lead,
         fast_decode_error(lead || s, format) AS error
    WHERE s !~ '^("|b''|data:)' $$);

-- What the user is told.
\pset format unaligned
SELECT kind, format, error.position, hint FROM cases, fast_decode_error(s, format) AS error WHERE hex IS NULL;
