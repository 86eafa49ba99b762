/* Calling the master. A vector stands for an array, an association list for a struct, and t and nil
 * for the booleans. */
#include "ros/binding/module.h"

#include "eus/data/list.h"
#include "eus/data/number.h"
#include "eus/system/activity.h"
#include "ros/binding/exchange.h"
#include "ros/wire/xmlrpc.h"

/* Each level is three of XML's, and an answer has eight of its own. */
enum { DEPTH_LIMIT = (BASE_XML_DEPTH - 8) / 3 };

static const char *checked_text(eus_context *ctx, eus_value string)
{
    if (!eus_has_kind(string, EUS_KIND_STRING) || !ros_is_xml_text(ros_text_of_string(string)))
        eus_error(ctx, EUS_ERROR_VALUE,
                  "the master takes only UTF-8 text without control characters, not %v", string);
    return eus_bytes(string);
}

static void put_value(eus_context *ctx, ros_buffer *out, eus_value value, int depth)
{
    if (depth == DEPTH_LIMIT)
        eus_error(ctx, EUS_ERROR_VALUE, "a parameter has at most %d levels", DEPTH_LIMIT);
    if (eus_is_nil_or_t(value)) {
        ros_put_xmlrpc(out, "b", value == EUS_T);
    } else if (eus_is_float(value)) {
        ros_put_xmlrpc(out, "d", eus_float_value(value));
    } else if (eus_is_number(value)) {
        if (!eus_is_fixnum(value) || eus_fixnum_value(value) != (int32_t)eus_fixnum_value(value))
            eus_error(ctx, EUS_ERROR_VALUE, "the master takes only integers of 32 bits, not %v",
                      value);
        ros_put_xmlrpc(out, "i", (int)eus_fixnum_value(value));
    } else if (eus_has_kind(value, EUS_KIND_VECTOR)) {
        ros_put_xmlrpc(out, "[");
        for (size_t i = 0; i < eus_vector_length(value); i++)
            put_value(ctx, out, eus_element(value, i), depth + 1);
        ros_put_xmlrpc(out, "]");
    } else if (eus_is_cons(value)) {
        ros_put_xmlrpc(out, "{");
        EUS_FOR_CONSES (ctx, rest, value) {
            ros_put_xmlrpc(out, "<", checked_text(ctx, eus_first(eus_car(rest))));
            put_value(ctx, out, eus_rest(eus_car(rest)), depth + 1);
            ros_put_xmlrpc(out, ">");
        }
        ros_put_xmlrpc(out, "}");
    } else {
        ros_put_xmlrpc(out, "s", checked_text(ctx, value));
    }
}

static eus_value lisp_value(eus_context *ctx, ros_value *value);

static eus_value lisp_vector(eus_context *ctx, ros_value *array)
{
    size_t count = 0;
    for (ros_value *item = ros_first_item(array); item; item = ros_next_item(item))
        count++;
    eus_value vector = eus_make_vector(ctx, EUS_CLASS_VECTOR, count);
    count = 0;
    for (ros_value *item = ros_first_item(array); item; item = ros_next_item(item))
        eus_set_element(ctx, vector, count++, lisp_value(ctx, item));
    return vector;
}

static eus_value lisp_value(eus_context *ctx, ros_value *value)
{
    eus_check_stack(ctx);
    switch (ros_kind_of(value)) {
    case ROS_VALUE_BOOLEAN:
        return eus_boolean(ros_integer_of(value));
    case ROS_VALUE_INTEGER:
        return eus_integer(ctx, ros_integer_of(value));
    case ROS_VALUE_DOUBLE:
        return eus_float(ctx, ros_double_of(value));
    case ROS_VALUE_STRING:
        return eus_c_string(ctx, ros_string_of(value));
    case ROS_VALUE_BINARY: {
        char *bytes = eus_scratch(ctx, strlen(ros_string_of(value)) + 1);
        return eus_make_string(ctx, bytes, ros_binary_of(value, bytes));
    }
    case ROS_VALUE_ARRAY:
        return lisp_vector(ctx, value);
    default: {
        eus_list_builder members = EUS_EMPTY_BUILDER;
        for (ros_value *item = ros_first_item(value); item; item = ros_next_item(item))
            eus_append(
                ctx, &members,
                eus_cons(ctx, eus_c_string(ctx, ros_member_name(item)), lisp_value(ctx, item)));
        return members.head;
    }
    }
}

typedef struct remote_call {
    eus_args args;
    ros_buffer xml;
    ros_connection connection;
    ros_packet *response;
    ros_answer answer;
    bool is_read;
    eus_value result;
} remote_call;

static void read_answer(void *data)
{
    remote_call *call = data;
    call->is_read = ros_read_answer(&call->answer, ros_body_of(call->response));
}

static void perform(eus_context *ctx, void *data)
{
    remote_call *call = data;
    ros_place place;
    if (!ros_read_uri(eus_arg_c_string(ctx, call->args, 0), &place))
        eus_error(ctx, EUS_ERROR_VALUE, "the master's URI should be like http://HOST:PORT, not %v",
                  call->args.values[0]);
    thread_time deadline = eus_arg_deadline(ctx, call->args, 1);
    ros_put_xmlrpc(&call->xml, "C", eus_arg_c_string(ctx, call->args, 2));
    for (size_t i = 3; i < call->args.count; i++) {
        ros_put_xmlrpc(&call->xml, "(");
        put_value(ctx, &call->xml, call->args.values[i], 0);
        ros_put_xmlrpc(&call->xml, ")");
    }
    ros_put_xmlrpc(&call->xml, "c");
    ros_connection_call(&call->connection, &place, &call->xml);
    call->response = ros_await_frame(ctx, &call->connection, deadline, -1);
    if (call->response)
        eus_blocking(ctx, read_answer, call);
    const ros_answer *answer = &call->answer;
    if (call->is_read)
        call->result = EUS_LIST(ctx, eus_integer(ctx, answer->code),
                                eus_c_string(ctx, answer->status), lisp_value(ctx, answer->value));
    else
        call->result =
            eus_c_string(ctx, call->response ? answer->document.problem : call->connection.problem);
}

static void clean_up(eus_context *ctx, void *data)
{
    (void)ctx;
    remote_call *call = data;
    if (call->is_read)
        base_xml_free(&call->answer.document);
    ros_packet_release(call->response);
    ros_connection_close(&call->connection);
    ros_buffer_free(&call->xml);
}

EUS_DEFUN(call_xmlrpc, "ros::call-xmlrpc", "(uri seconds method &rest arguments)",
          "Gives (code status value), or a string that tells why there is no answer.")
{
    remote_call call = {.args = args, .connection.descriptor = -1};
    eus_protect(ctx, perform, clean_up, &call);
    return call.result;
}

EUS_DEFUN(read_uri, "ros::read-uri", "(uri)", "A list of its host and its port, or nil.")
{
    ros_place place;
    return ros_read_uri(eus_arg_c_string(ctx, args, 0), &place)
               ? EUS_LIST(ctx, eus_c_string(ctx, place.host), eus_fixnum(place.port))
               : EUS_NIL;
}
