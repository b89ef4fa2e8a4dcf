-- This loads each image of a Jupyter notebook, with the index of its cell.  An image may be
-- one string or an array of lines, so SET first takes away an array's escapes, brackets,
-- quotes and commas.  The CHECK refuses words that stand in for an image.

SELECT fastb64_kernel();  -- loads the library
-- => avx2

CREATE TABLE plots (cell int, png bytea CHECK (substr(png, 1, 4) = '\x89504e47'));
COPY plots FROM STDIN (FORMAT jsonl, PATHS ('$.cells[*].key()', '$.cells[*].outputs[*].data."image/png"'),
    SET $$png = fast_decode(translate(replace(replace(png, '\n', ''), '\/', '/'), '[]",', ''))$$)
WHERE png IS NOT NULL;
{
 "cells": [
  {"source": "text"},
  {
   "outputs": [
    {"name": "stdout", "text": ["done\n"]},
    {"data": {"image/png": "iVBORw==\n"}},
    {
     "data": {
      "image/png": [
       "iVBO\n",
       "Rw==\n"
      ]
     }
    }
   ]
  }
 ]
}
\.
TABLE plots;
-- => 1 | \x89504e47
-- => 1 | \x89504e47
