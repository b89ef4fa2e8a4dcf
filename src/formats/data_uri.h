/*
 * Data URIs, read as a browser reads them: the URL parser, the data: URL
 * processor and the MIME type parser of WHATWG's URL, Fetch and MIME Sniffing.
 */
#ifndef FASTB64_FORMATS_DATA_URI_H
#define FASTB64_FORMATS_DATA_URI_H

#include "base/host.h"
#include "base/span.h"

typedef enum DataUriStatus
{
	DATA_URI_OK,
	DATA_URI_NO_SCHEME,
	DATA_URI_NO_COMMA
} DataUriStatus;

/* Parts of the URI, still escaped. */
typedef struct DataUri
{
	Span media_type;
	Span body;
	bool is_base64;
} DataUri;

/* On failure, parts->body is empty and lies where the URI went wrong. */
extern DataUriStatus data_uri_parse(Span uri, DataUri *parts);

/*
 * Write "type/subtype" in lower case and return its length, or 0 if it is not
 * valid.  It writes no more than that.  With dst NULL, only measure.
 */
extern size_t data_uri_type(Span media_type, char *dst);

/* Undo the body's escapes, in no more than body.length bytes. */
extern size_t data_uri_unescape(Span body, char *dst);

/* Where in the body that byte of data_uri_unescape()'s result came from. */
extern size_t data_uri_source_offset(Span body, size_t unescaped_offset);

/*
 * Copy a media type without the spaces around ";".  Returns the length, or 0
 * if it is not fit to be written into a URI inside an HTML attribute.
 */
extern size_t data_uri_clean_media_type(Span media_type, char *dst);

#endif
