/* Ties message classes to their types, and makes messages with their defaults.
 *
 * A class's property :layout- is (handle name text class...), with a class for each field that
 * holds messages. The handle is made from the rest at the first use, so also after an image. */
#include "ros/binding/module.h"

#include "eus/core/package.h"
#include "eus/data/list.h"
#include "eus/data/number.h"

#include <math.h>

static const eus_handle_type type_handle = {"ROS type", NULL};

static eus_value keyword_of(eus_context *ctx, const char *name)
{
    size_t length = strlen(name);
    char *upper = eus_scratch(ctx, length);
    for (size_t i = 0; i < length; i++)
        upper[i] = (char)(name[i] >= 'a' ? name[i] - 'a' + 'A' : name[i]);
    return eus_intern(ctx, eus_keyword_package(ctx), upper, length);
}

static const ros_type *type_of_class_object(eus_context *ctx, eus_value class_object)
{
    const ros_type *type =
        eus_is_class(class_object) ? ros_type_of_class(ctx, eus_class_index(class_object)) : NULL;
    if (!type)
        eus_type_error(ctx, "ROS", "a class that was made from a definition", class_object);
    return type;
}

static const ros_type *make_type(eus_context *ctx, uint32_t class_index, eus_value layout)
{
    eus_check_stack(ctx);
    const char *name = ros_c_string(ctx, eus_second(layout)),
               *text = ros_c_string(ctx, eus_third(layout));
    eus_value classes = eus_list_tail(ctx, layout, 3);
    size_t count = eus_list_length(ctx, classes);
    const ros_type **held = eus_scratch(ctx, (count + 1) * sizeof *held);
    for (size_t i = 0; i < count; i++, classes = eus_rest(classes))
        held[i] = type_of_class_object(ctx, eus_first(classes));

    char problem[ROS_PROBLEM_SIZE];
    ros_type *type = ros_type_make(name, text, strlen(text), held, count, problem);
    if (!type)
        eus_error(ctx, EUS_ERROR_VALUE, "cannot define %s: %s", name, problem);
    ros_keep_type(ctx, type);
    const eus_class_info *info = eus_class_at(ctx, class_index);
    if (!eus_is_subclass(ctx, class_index, EUS_KNOWN_CLASS(ctx, "ros::object")) ||
        info->slot_count != ROS_SLOT_FIELDS + type->field_count)
        eus_error(ctx, EUS_ERROR_VALUE, "%v lacks the slots of %s", info->object, name);
    type->tag = class_index;
    for (size_t i = 0; i < type->field_count; i++)
        type->fields[i].tag = keyword_of(ctx, type->fields[i].name);
    eus_set_car(ctx, layout, eus_make_handle(ctx, &type_handle, type));
    return type;
}

const ros_type *ros_type_of_class(eus_context *ctx, uint32_t class_index)
{
    eus_value key = EUS_KNOWN(ctx, ":layout-");
    for (; class_index >= EUS_BUILT_IN_CLASSES;
         class_index = eus_class_at(ctx, class_index)->parent) {
        eus_value layout =
            eus_get_property(ctx, eus_class_at(ctx, class_index)->object, key, EUS_NIL);
        if (eus_is_cons(layout)) {
            const ros_type *type = eus_handle_data(eus_car(layout), &type_handle);
            return type && type->tag == class_index ? type : make_type(ctx, class_index, layout);
        }
    }
    return NULL;
}

const ros_type *ros_type_of(eus_context *ctx, eus_value object)
{
    return eus_has_kind(object, EUS_KIND_INSTANCE)
               ? ros_type_of_class(ctx, eus_cell_class_index(object))
               : NULL;
}

const ros_type *ros_arg_type(eus_context *ctx, eus_args args, size_t index)
{
    return eus_arg_is_true(args, index) ? type_of_class_object(ctx, args.values[index]) : NULL;
}

EUS_DEFUN(class_checksum, "ros::class-checksum", "(class &optional response-class)",
          "The md5sum of a message class, or of the service with these two classes.")
{
    const ros_type *type = type_of_class_object(ctx, args.values[0]),
                   *response = ros_arg_type(ctx, args, 1);
    char checksum[ROS_CHECKSUM_SIZE], problem[ROS_PROBLEM_SIZE];
    if (response && !ros_service_checksum(type, response, checksum, problem))
        eus_error(ctx, EUS_ERROR_IO, "%s", problem);
    return eus_c_string(ctx, response ? checksum : type->checksum);
}

/* Definitions as lists */

static eus_value constant_value(eus_context *ctx, const ros_entry *entry)
{
    if (entry->kind == ROS_STRING)
        return eus_c_string(ctx, entry->value);
    if (entry->kind == ROS_BOOL)
        return eus_boolean(entry->bits);
    if (ros_is_float_kind(entry->kind))
        return eus_float(ctx, entry->real);
    return ros_kinds[entry->kind].is_signed ? eus_integer(ctx, (int64_t)entry->bits)
                                            : eus_unsigned(ctx, entry->bits);
}

typedef struct listing {
    ros_definition definition;
    eus_list_builder fields, constants;
} listing;

static void list_entries(eus_context *ctx, void *data)
{
    listing *job = data;
    for (size_t i = 0; i < job->definition.count; i++) {
        const ros_entry *entry = &job->definition.entries[i];
        eus_value name = eus_c_string(ctx, entry->name);
        if (entry->value)
            eus_append(ctx, &job->constants, eus_cons(ctx, name, constant_value(ctx, entry)));
        else
            eus_append(ctx, &job->fields,
                       EUS_LIST(ctx, name,
                                entry->kind == ROS_MESSAGE ? eus_c_string(ctx, entry->type)
                                                           : keyword_of(ctx, entry->type),
                                eus_boolean(entry->length != ROS_SCALAR), eus_fixnum(entry->line)));
    }
}

static void free_listing(eus_context *ctx, void *data)
{
    (void)ctx;
    ros_definition_free(&((listing *)data)->definition);
}

EUS_DEFUN(read_definition, "ros::read-definition", "(text place)",
          "A list of the fields, each (name type array-p line), and one of the constants, each "
          "(name . value). A built-in type is a keyword. PLACE names the text in errors.")
{
    ros_text text = ros_arg_text(ctx, args, 0);
    const char *place = eus_arg_c_string(ctx, args, 1);
    listing job = {.fields = EUS_EMPTY_BUILDER, .constants = EUS_EMPTY_BUILDER};
    if (!ros_definition_read(&job.definition, text.bytes, text.length))
        eus_error(ctx, EUS_ERROR_READ, "%s:%d: %s", place, (int)job.definition.line,
                  job.definition.problem);
    eus_protect(ctx, list_entries, free_listing, &job);
    return EUS_LIST(ctx, job.fields.head, job.constants.head);
}

/* Defaults */

static eus_value default_field(eus_context *ctx, const ros_field *field);

static eus_value default_element(eus_context *ctx, const ros_field *field)
{
    switch (field->kind) {
    case ROS_BOOL:
        return EUS_NIL;
    case ROS_FLOAT32:
    case ROS_FLOAT64:
        return eus_float(ctx, 0);
    case ROS_STRING:
        return eus_make_string(ctx, "", 0);
    case ROS_TIME:
    case ROS_DURATION:
        return ros_make_time(ctx, 0);
    case ROS_MESSAGE: {
        eus_value message = eus_make_instance(ctx, (uint32_t)field->type->tag);
        for (size_t i = 0; i < field->type->field_count; i++)
            eus_set_slot(ctx, message, ROS_SLOT_FIELDS + i,
                         default_field(ctx, &field->type->fields[i]));
        return message;
    }
    default:
        return eus_fixnum(0);
    }
}

static eus_value default_field(eus_context *ctx, const ros_field *field)
{
    if (field->length == ROS_SCALAR)
        return default_element(ctx, field);
    size_t count = field->length < 0 ? 0 : (size_t)field->length;
    if (ros_is_float_kind(field->kind))
        return eus_make_vector(ctx, EUS_CLASS_FLOAT_VECTOR, count);
    if (ros_is_integer_kind(field->kind))
        return eus_make_vector(
            ctx, field->kind == ROS_UINT8 ? EUS_CLASS_STRING : EUS_CLASS_INTEGER_VECTOR, count);
    eus_value list = EUS_NIL;
    while (count--)
        list = eus_cons(ctx, default_element(ctx, field), list);
    return list;
}

static eus_value converted(eus_context *ctx, const ros_type *type, const ros_field *field,
                           eus_value value)
{
    if (field->length != ROS_SCALAR || field->kind == ROS_BOOL || field->kind > ROS_STRING)
        return value;
    if (field->kind == ROS_STRING)
        return eus_is_string(value)
                   ? value
                   : EUS_FUNCALL(ctx, eus_library_function(ctx, EUS_KNOWN(ctx, "string")), value);
    if (!eus_is_number(value))
        eus_error(ctx, EUS_ERROR_TYPE, "%s wants a number as its %s, got %v", type->name,
                  field->name, value);
    return ros_is_float_kind(field->kind) ? eus_to_float(ctx, value)
                                          : eus_round_with(ctx, value, rint);
}

static void check_keywords(eus_context *ctx, const ros_type *type, const eus_value *pairs,
                           size_t count)
{
    for (size_t at = 0; at < count; at += 2) {
        size_t i = 0;
        while (i < type->field_count && type->fields[i].tag != pairs[at])
            i++;
        if (i == type->field_count)
            eus_error(ctx, EUS_ERROR_KEYWORD, "%s has no field %v", type->name, pairs[at]);
        if (at + 1 == count)
            eus_error(ctx, EUS_ERROR_KEYWORD, "the field %v of %s is given no value", pairs[at],
                      type->name);
    }
}

EUS_DEFUN(initialize, "ros::initialize", "(message &rest fields-and-values)",
          "Sets all the fields of a message, to defaults where none is given. Gives the message.")
{
    eus_value message = args.values[0];
    const ros_type *type = ros_type_of(ctx, message);
    if (!type)
        return message;
    check_keywords(ctx, type, args.values + 1, args.count - 1);
    for (size_t i = 0; i < type->field_count; i++) {
        const ros_field *field = &type->fields[i];
        size_t at = 1;
        while (at < args.count && args.values[at] != field->tag)
            at += 2;
        eus_set_slot(ctx, message, ROS_SLOT_FIELDS + i,
                     at < args.count ? converted(ctx, type, field, args.values[at + 1])
                                     : default_field(ctx, field));
    }
    return message;
}
