\echo Use "ALTER EXTENSION fastb64 UPDATE" to load this file. \quit

-- This script may run for a user who is no superuser, in a schema that they
-- control, so every built-in function that it names is schema-qualified.
