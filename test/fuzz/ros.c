/* The targets for all that a ROS node reads: definitions, messages, connection headers and XML-RPC.
 *
 * Beyond the sanitizers' checks, each compares two parts that must agree. */
#include "test/fuzz/ros.h"

#include "ros/binding/module.h"
#include "ros/wire/frame.h"
#include "ros/wire/header.h"
#include "ros/wire/message.h"
#include "ros/wire/xmlrpc.h"

#include <stdlib.h>

static void insist(bool truth)
{
    if (!truth)
        abort();
}

/* What follows a NUL is tried as a message of the type that stands before it. */
void fuzz_ros_definition(eus_context *ctx, eus_source_text text)
{
    (void)ctx;
    static const char inner_text[] = "string name\nint16[2] pair\n";
    char problem[ROS_PROBLEM_SIZE];
    ros_type *inner = ros_type_make("a/Inner", inner_text, sizeof inner_text - 1, NULL, 0, problem),
             *empty = ros_type_make("a/Empty", "", 0, NULL, 0, problem);
    const ros_type *held[] = {inner, empty, inner, empty};
    size_t length = strnlen(text.bytes, text.length);
    ros_type *type = ros_type_make("a/Outer", text.bytes, length, held, 4, problem);
    ros_text rest = {text.bytes + length, text.length - length};
    if (type && ros_message_is_whole(type, rest))
        insist(rest.length >= type->least_size);
    ros_type_free(type);
    ros_type_free(empty);
    ros_type_free(inner);
}

typedef struct decoding {
    const ros_type *type;
    ros_text bytes;
    eus_value message;
} decoding;

static void decode(eus_context *ctx, void *data)
{
    decoding *job = data;
    job->message = ros_decode(ctx, job->type, job->bytes);
}

/* The decoder takes just what the transport's check lets through, and what it makes is stable. */
void fuzz_ros_decoder(eus_context *ctx, eus_source_text text)
{
    eus_value class_object = eus_variable(ctx, EUS_KNOWN(ctx, "user::*fuzzed-class*"));
    decoding job = {
        ros_type_of_class(ctx, eus_class_index(class_object)), {text.bytes, text.length}, EUS_NIL};
    bool decoded = eus_try(ctx, decode, &job) == EUS_RETURNED;
    if (!decoded &&
        eus_fixnum_value(eus_slot(ctx->condition, EUS_CONDITION_CAUSE)) == EUS_ERROR_HEAP)
        return;
    insist(decoded == ros_message_is_whole(job.type, job.bytes));
    if (!decoded)
        return;
    eus_value serialize = EUS_KNOWN(ctx, ":serialize"),
              first = EUS_SEND(ctx, job.message, serialize),
              second =
                  EUS_SEND(ctx, ros_decode(ctx, job.type, ros_text_of_string(first)), serialize);
    insist(eus_vector_length(first) <= text.length &&
           eus_vector_length(first) == eus_vector_length(second) &&
           !memcmp(eus_bytes(first), eus_bytes(second), eus_vector_length(first)));
}

/* A frame's extent does not depend on how much more has come, and a whole header is its entries. */
void fuzz_ros_header(eus_context *ctx, eus_source_text text)
{
    (void)ctx;
    ros_text all = {text.bytes, text.length};
    for (ros_framing framing = ROS_FRAME_HEADER; framing < ROS_FRAME_NOTHING; framing++) {
        ros_extent whole = ros_measure_frame(framing, all),
                   half = ros_measure_frame(framing, (ros_text){all.bytes, all.length / 2});
        insist(whole.body <= whole.length && (!half.length || half.length == whole.length));
    }
    ros_reader reader = ros_read(all);
    size_t length = 0;
    for (ros_text key, value; ros_header_next(&reader, &key, &value);)
        length += 4 + key.length + 1 + value.length;
    insist(ros_header_is_whole(all) == (length == all.length));
    ros_checksums_agree(ros_header_find(all, "md5sum"), "*");
}

static void visit(ros_value *value)
{
    for (; value; value = ros_next_item(value)) {
        char *bytes = malloc(strlen(ros_string_of(value)) + 1);
        insist(bytes && ros_binary_of(value, bytes) <= strlen(ros_string_of(value)));
        free(bytes);
        insist(ros_kind_of(value) != ROS_VALUE_UNKNOWN && ros_member_name(value));
        ros_integer_of(value);
        ros_double_of(value);
        visit(ros_first_item(value));
    }
}

/* The input as a document, and then as a text that has to stay one. */
void fuzz_ros_xmlrpc(eus_context *ctx, eus_source_text text)
{
    (void)ctx;
    ros_call call;
    ros_answer answer;
    if (ros_read_call(&call, (ros_text){text.bytes, text.length})) {
        visit(call.arguments);
        base_xml_free(&call.document);
    }
    if (ros_read_answer(&answer, (ros_text){text.bytes, text.length})) {
        visit(answer.value);
        base_xml_free(&answer.document);
    }
    char *string = strndup(text.bytes, text.length);
    ros_buffer xml = {0};
    ros_put_xmlrpc(&xml, "C(s)c", "method", string);
    insist(ros_read_call(&call, (ros_text){xml.bytes, xml.length}) &&
           !ros_next_item(call.arguments));
    insist(ros_is_xml_text(ros_text_of(string)) == !strcmp(ros_string_of(call.arguments), string));
    base_xml_free(&call.document);
    ros_buffer_free(&xml);
    free(string);
}
