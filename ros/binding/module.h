/* What the primitives of the ROS client share. A runtime has at most one node.
 *
 * These primitives are for the files of ros/lisp/, which check what programs pass to them, resolve
 * names, and keep the callbacks. */
#ifndef ROS_BINDING_MODULE_H
#define ROS_BINDING_MODULE_H

#undef EUS_MODULE
#define EUS_MODULE "ros"

#include "eus/core/primitive.h"
#include "ros/transport/node.h"

/* The slots of a ros::object. A time's one slot stands where a message's first field does. */
enum { ROS_SLOT_HEADER = 1, ROS_SLOT_FIELDS };

/* ros/binding/node.c */

/* Raises an error if none has been started. */
ros_node *ros_current_node(eus_context *ctx);
/* The type is freed with the runtime, after the node. */
void ros_keep_type(eus_context *ctx, ros_type *type);
/* A connection header as an association list, which is shared among its messages. */
eus_value ros_header_list(eus_context *ctx, const ros_packet *header);

/* ros/binding/types.c. A type's tag is the index of its class, and a field's is its keyword. */

/* That of the class or of its nearest ancestor that has one, or NULL. */
const ros_type *ros_type_of_class(eus_context *ctx, uint32_t class_index);
/* The type whose fields an object has, or NULL. */
const ros_type *ros_type_of(eus_context *ctx, eus_value object);
/* A class that has a type, or nil for NULL. */
const ros_type *ros_arg_type(eus_context *ctx, eus_args args, size_t index);

/* ros/binding/encode.c and decode.c */

/* Both may raise errors and run Lisp. */
void ros_encode(eus_context *ctx, ros_buffer *out, eus_value message);
eus_value ros_decode(eus_context *ctx, const ros_type *type, ros_text bytes);
eus_value ros_make_time(eus_context *ctx, int64_t nanoseconds);

/* ros/binding/values.c */

int64_t ros_arg_nanoseconds(eus_context *ctx, eus_args args, size_t index);
/* Of an integer-vector of seconds and nanoseconds. False for any other value. */
bool ros_read_stamp(eus_value stamp, int64_t *nanoseconds);
/* A list of a name, a type, a checksum and a definition. */
ros_topic ros_topic_of(eus_context *ctx, eus_value list);
/* Of a string without a NUL. */
const char *ros_c_string(eus_context *ctx, eus_value string);

static inline ros_text ros_text_of_string(eus_value string)
{
    return (ros_text){eus_bytes(string), eus_vector_length(string)};
}

static inline ros_text ros_arg_text(eus_context *ctx, eus_args args, size_t index)
{
    return ros_text_of_string(eus_arg_string(ctx, args, index));
}

static inline eus_value ros_make_string(eus_context *ctx, ros_text text)
{
    return eus_make_string(ctx, text.bytes, text.length);
}

/* Runs `body` with an empty buffer that is freed however it ends, and gives its result. */
typedef eus_value ros_buffer_body(eus_context *ctx, eus_args args, ros_buffer *buffer);
eus_value ros_with_buffer(eus_context *ctx, eus_args args, ros_buffer_body *body);
_Noreturn void ros_lack_memory(eus_context *ctx);

#endif
