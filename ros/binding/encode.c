/* From Lisp messages to their bytes, in one pass, since another thread may change them meanwhile.
 */
#include "ros/binding/module.h"

#include "eus/data/array.h"
#include "eus/data/list.h"
#include "ros/wire/frame.h"

/* Where a value stands. */
typedef struct site {
    eus_context *ctx;
    ros_buffer *out;
    const ros_type *type;
    const ros_field *field;
} site;

static _Noreturn void refuse(const site *at, const char *wanted, eus_value value)
{
    eus_error(at->ctx, EUS_ERROR_TYPE, "%s wants %s %s its %s, got %v", at->type->name, wanted,
              at->field->length == ROS_SCALAR ? "as" : "in", at->field->name, value);
}

/* Either sign will do if the bits fit, since programs write masks both ways. */
static void put_integer(const site *at, eus_value value)
{
    unsigned size = ros_kinds[at->field->kind].size;
    int64_t number = eus_fixnum_value(value);
    if (!eus_is_fixnum(value) && (size < 8 || !eus_to_int64(value, &number)))
        refuse(at, "an integer", value);
    if (size < 8 && (number >> (8 * size - 1) < -1 || number >> (8 * size - 1) > 1))
        eus_error(at->ctx, EUS_ERROR_VALUE, "%v does not fit the %s of %s, which is of type %s",
                  value, at->field->name, at->type->name, ros_kinds[at->field->kind].name);
    ros_put(at->out, &number, size);
}

static inline void put_float(const site *at, eus_value value)
{
    if (unlikely(!eus_is_immediate_float(value)) && !eus_is_number(value))
        refuse(at, "a number", value);
    double number = likely(eus_is_immediate_float(value)) ? eus_immediate_float_value(value)
                                                          : eus_to_double(at->ctx, value);
    if (at->field->kind == ROS_FLOAT64)
        ros_put(at->out, &number, sizeof number);
    else
        ros_put(at->out, &(float){(float)number}, sizeof(float));
}

static void put_time(const site *at, eus_value value)
{
    int64_t time;
    if (!eus_is_instance(at->ctx, value, EUS_KNOWN_CLASS(at->ctx, "ros::time")) ||
        !ros_read_stamp(eus_slot(value, ROS_SLOT_FIELDS), &time))
        refuse(at, "a ros::time of 32-bit seconds", value);
    int64_t rest = (time % ROS_SECOND + ROS_SECOND) % ROS_SECOND;
    ros_put_word(at->out, (uint32_t)((time - rest) / ROS_SECOND));
    ros_put_word(at->out, (uint32_t)rest);
}

static void put_fields(eus_context *ctx, ros_buffer *out, const ros_type *type, eus_value message);

static void put_own_encoding(eus_context *ctx, ros_buffer *out, eus_value message)
{
    eus_value bytes = EUS_SEND(ctx, message, EUS_KNOWN(ctx, ":serialize"));
    if (!eus_is_string(bytes))
        eus_type_error(ctx, "ROS", "a string from :serialize", bytes);
    ros_put(out, eus_bytes(bytes), eus_vector_length(bytes));
}

/* Any class with the same checksum will do: programs give a Point for a Vector3. */
static void put_stand_in(const site *at, eus_value value)
{
    eus_context *ctx = at->ctx;
    const ros_type *wanted = at->field->type, *given = ros_type_of(ctx, value);
    if (given && !strcmp(given->checksum, wanted->checksum)) {
        put_fields(ctx, at->out, given, value);
        return;
    }
    eus_value checksum =
        given || !eus_has_kind(value, EUS_KIND_INSTANCE)
            ? EUS_NIL
            : eus_get_property(ctx, eus_class_of(ctx, value), EUS_KNOWN(ctx, ":md5sum-"), EUS_NIL);
    if (!eus_is_string(checksum) || !ros_text_is(ros_text_of_string(checksum), wanted->checksum))
        refuse(at, wanted->name, value);
    put_own_encoding(ctx, at->out, value);
}

static inline void put_element(const site *at, eus_value value)
{
    switch (at->field->kind) {
    case ROS_BOOL:
        ros_put(at->out, &(uint8_t){value != EUS_NIL}, 1);
        break;
    case ROS_FLOAT32:
    case ROS_FLOAT64:
        put_float(at, value);
        break;
    case ROS_STRING:
        if (!eus_is_string(value))
            refuse(at, "a string", value);
        ros_put_string(at->out, ros_text_of_string(value));
        break;
    case ROS_TIME:
    case ROS_DURATION:
        put_time(at, value);
        break;
    case ROS_MESSAGE:
        if (likely(eus_class_index_of(value) == at->field->type->tag))
            put_fields(at->ctx, at->out, at->field->type, value);
        else
            put_stand_in(at, value);
        break;
    default:
        put_integer(at, value);
    }
}

static size_t put_vector(const site *at, eus_value sequence)
{
    ros_kind kind = at->field->kind;
    eus_span span = eus_is_array(sequence) ? eus_active_elements(at->ctx, sequence)
                                           : eus_whole_vector(sequence);
    if (eus_is_string(span.vector)) {
        if (!ros_is_integer_kind(kind) || ros_kinds[kind].size != 1)
            refuse(at, "no string but a list or a vector", sequence);
        ros_put(at->out, eus_bytes(span.vector) + span.start, span.length);
    } else if (kind == ROS_FLOAT64 && eus_has_kind(span.vector, EUS_KIND_FLOAT_VECTOR)) {
        ros_put(at->out, eus_floats(span.vector) + span.start, span.length * sizeof(double));
    } else {
        for (size_t i = 0; i < span.length; i++) {
            put_element(at, eus_vector_ref(at->ctx, span.vector, span.start + i));
            eus_safepoint(at->ctx);
        }
    }
    return span.length;
}

static void put_array(const site *at, eus_value sequence)
{
    bool is_counted = at->field->length == ROS_ANY_LENGTH;
    size_t start = is_counted ? ros_begin_counted(at->out) : 0;
    uint32_t count = 0;
    if (eus_is_list(sequence)) {
        EUS_FOR_CONSES (at->ctx, rest, sequence) {
            put_element(at, eus_car(rest));
            count++;
        }
    } else if (eus_is_vector(sequence) || eus_is_array(sequence)) {
        count = (uint32_t)put_vector(at, sequence);
    } else {
        eus_error(at->ctx, EUS_ERROR_TYPE, "%s wants a list or a vector as its %s, got %v",
                  at->type->name, at->field->name, sequence);
    }
    if (!is_counted && count != at->field->length)
        eus_error(at->ctx, EUS_ERROR_DIMENSION, "%s wants %ld elements in its %s, got %ld",
                  at->type->name, (long)at->field->length, at->field->name, (long)count);
    if (is_counted && !at->out->failed)
        memcpy(at->out->bytes + start - sizeof count, &count, sizeof count);
}

static void put_fields(eus_context *ctx, ros_buffer *out, const ros_type *type, eus_value message)
{
    for (size_t i = 0; i < type->field_count; i++) {
        const ros_field *field = &type->fields[i];
        eus_value value = eus_slot(message, ROS_SLOT_FIELDS + i);
        /* Most fields of geometry are these, and need no site to report an error with. */
        if (field->kind == ROS_FLOAT64 && field->length == ROS_SCALAR &&
            eus_is_immediate_float(value)) {
            ros_put(out, &(double){eus_immediate_float_value(value)}, sizeof(double));
            continue;
        }
        site at = {ctx, out, type, field};
        if (field->length == ROS_SCALAR)
            put_element(&at, value);
        else
            put_array(&at, value);
    }
    if (unlikely(out->length > ROS_MESSAGE_LIMIT))
        eus_error(ctx, EUS_ERROR_VALUE, "this %s is over the limit of 1 GiB", type->name);
}

void ros_encode(eus_context *ctx, ros_buffer *out, eus_value message)
{
    const ros_type *type = ros_type_of(ctx, message);
    if (type)
        put_fields(ctx, out, type, message);
    else if (eus_is_string(message))
        ros_put(out, eus_bytes(message), eus_vector_length(message));
    else
        eus_type_error(ctx, "ROS", "a message with fields", message);
    if (out->failed)
        ros_lack_memory(ctx);
}

static eus_value encode(eus_context *ctx, eus_args args, ros_buffer *out)
{
    ros_encode(ctx, out, args.values[0]);
    return eus_arg_is_true(args, 1)
               ? eus_fixnum((int64_t)out->length)
               : eus_make_string(ctx, out->bytes ? out->bytes : "", out->length);
}

EUS_DEFUN(encode, "ros::encode", "(message &optional only-length)",
          "The bytes of a message as a string, or their count.")
{
    return ros_with_buffer(ctx, args, encode);
}
