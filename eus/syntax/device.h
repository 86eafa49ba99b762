/* What lies behind a file-stream: a descriptor, or a host's sink. Private to the streams. */
#ifndef EUS_SYNTAX_DEVICE_H
#define EUS_SYNTAX_DEVICE_H

#include "eus/syntax/stream.h"

#include <sys/types.h>

/* A handle that closes the descriptor when it is collected, or when `users` streams have given it
 * up. With no users the descriptor is only borrowed. */
eus_value eus_make_device(eus_context *ctx, int descriptor, int users);
/* Gives 0 or an errno value. A stream that a program made has no device, just a descriptor. */
int eus_give_up_device(eus_context *ctx, eus_value device, int descriptor);
void eus_set_device_sink(eus_value device, eus_output_sink *sink, void *data);

/* One read or write, outside the fence. Gives a count, or minus errno: EAGAIN if it would have to
 * wait. `device` may be nil. */
ssize_t eus_transfer(eus_context *ctx, eus_value device, int descriptor, eus_direction direction,
                     char *bytes, size_t length);

#endif
