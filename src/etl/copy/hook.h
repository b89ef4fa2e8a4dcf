/*
 * The way into fastb64's COPY: a hook for utility statements.
 */
#ifndef FASTB64_ETL_COPY_HOOK_H
#define FASTB64_ETL_COPY_HOOK_H

extern void copy_install_hook(void);

#endif
