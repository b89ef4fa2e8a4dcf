-- Moves the images that HTML holds as data URIs to a table, and leaves links to them.  An
-- image that is repeated is stored once.  The application must serve /images/<id>, and
-- should know that an SVG image can hold scripts.  See docs/converting.md.

CREATE TABLE example_pages (id bigint PRIMARY KEY, html text);
INSERT INTO example_pages VALUES (1, '<img src="data:image/gif;base64,R0lG">'), (2, '<img src="data:image/gif;base64,R0l">');

-- Step 1: add the table and the functions.  They split the HTML, since a regular
-- expression is slow on long text.
CREATE TABLE example_images (id text COLLATE "C" PRIMARY KEY, media_type text NOT NULL, body bytea NOT NULL);

-- The HTML as it was, for old code.
CREATE FUNCTION inline_images(html text) RETURNS text LANGUAGE sql STABLE STRICT AS $$
    SELECT coalesce(string_agg(CASE WHEN n = 1 THEN piece ELSE coalesce(
        (SELECT fast_encode_data_uri(body, media_type) FROM example_images WHERE id = left(piece, 64)) || substr(piece, 65),
        '/images/' || piece) END, '' ORDER BY n), '')
    FROM unnest(string_to_array(html, '/images/')) WITH ORDINALITY AS pieces (piece, n)
$$;

CREATE FUNCTION move_images(html text) RETURNS text LANGUAGE plpgsql STRICT AS $$
DECLARE
    pieces text[] := string_to_array(html, 'data:image/');
    uri text;
    media_type text;
    bytes bytea;
    image_id text;
    linked text;
BEGIN
    FOR i IN 2..cardinality(pieces) LOOP
        pieces[i] := 'data:image/' || pieces[i];
        uri := split_part(split_part(split_part(pieces[i], '"', 1), '''', 1), ')', 1);
        media_type := substring(left(uri, 80) FROM '^data:(image/[a-z0-9.+-]+);base64,');
        bytes := fast_try_decode_data_uri(uri);

        -- An empty one may be a prefix in a script.
        CONTINUE WHEN bytes = '' OR fast_encode_data_uri(bytes, media_type) IS DISTINCT FROM uri;

        image_id := encode(sha256(convert_to(media_type || ',', 'UTF8') || bytes), 'hex');
        INSERT INTO example_images VALUES (image_id, media_type, bytes) ON CONFLICT DO NOTHING;
        pieces[i] := '/images/' || image_id || substr(pieces[i], octet_length(uri) + 1);
    END LOOP;

    -- The proof.  The HTML may have links from an earlier run.
    linked := array_to_string(pieces, '');
    RETURN CASE WHEN inline_images(linked) = inline_images(html) THEN linked ELSE html END;
END
$$;

-- Step 2: move the images.  Run it again for what old code writes later.  For a table in
-- use, add a range of ids to the WHERE.
UPDATE example_pages SET html = move_images(html) WHERE strpos(html, 'data:image/') > 0;

-- Step 3: look at the URIs that were left, which are damaged or spelled in another way.
SELECT id, substr(html, start, 40) FROM example_pages, strpos(html, 'data:image/') AS start WHERE start > 0 ORDER BY id;
-- => 2 | data:image/gif;base64,R0l">
