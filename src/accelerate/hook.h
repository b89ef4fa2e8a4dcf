/*
 * fastb64.accelerate: plans call our kernels in place of encode() and decode().
 */
#ifndef FASTB64_ACCELERATE_HOOK_H
#define FASTB64_ACCELERATE_HOOK_H

/* The value of fastb64.accelerate. */
extern bool accelerate_is_on;

extern void accelerate_install_hook(void);

#endif
