/*
 * fastb64.keep_memory: a session keeps freed memory for its next statements.
 */
#ifndef FASTB64_PG_KEEP_MEMORY_H
#define FASTB64_PG_KEEP_MEMORY_H

extern void keep_memory_define_setting(void);

#endif
