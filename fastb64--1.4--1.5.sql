\echo Use "ALTER EXTENSION fastb64 UPDATE" to load this file. \quit
