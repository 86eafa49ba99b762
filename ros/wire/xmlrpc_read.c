#include "ros/description/decimal.h"
#include "ros/wire/xmlrpc.h"

#include <stdio.h>

static bool is_named(const base_xml_element *element, const char *name)
{
    return element && !strcmp(element->name, name);
}

static const char *text_of(const base_xml_element *element)
{
    return element && element->text ? element->text : "";
}

ros_value_kind ros_kind_of(ros_value *value)
{
    static const struct {
        const char *tag;
        ros_value_kind kind;
    } tags[] = {{"string", ROS_VALUE_STRING},
                {"int", ROS_VALUE_INTEGER},
                {"i4", ROS_VALUE_INTEGER},
                {"i8", ROS_VALUE_INTEGER},
                {"array", ROS_VALUE_ARRAY},
                {"struct", ROS_VALUE_STRUCT},
                {"double", ROS_VALUE_DOUBLE},
                {"boolean", ROS_VALUE_BOOLEAN},
                {"base64", ROS_VALUE_BINARY},
                {"nil", ROS_VALUE_NOTHING},
                {"dateTime.iso8601", ROS_VALUE_STRING}};
    if (!value || !value->first)
        return value ? ROS_VALUE_STRING : ROS_VALUE_NOTHING;
    for (size_t i = 0; i < sizeof tags / sizeof *tags; i++)
        if (is_named(value->first, tags[i].tag))
            return tags[i].kind;
    return ROS_VALUE_UNKNOWN;
}

const char *ros_string_of(ros_value *value)
{
    ros_value_kind kind = ros_kind_of(value);
    if (kind != ROS_VALUE_STRING && kind != ROS_VALUE_BINARY)
        return "";
    return text_of(value->first ? value->first : value);
}

int64_t ros_integer_of(ros_value *value)
{
    int64_t number = 0;
    if (ros_kind_of(value) == ROS_VALUE_INTEGER || ros_kind_of(value) == ROS_VALUE_BOOLEAN)
        ros_read_integer(text_of(value->first), &number);
    return number;
}

double ros_double_of(ros_value *value)
{
    double number = 0;
    if (ros_kind_of(value) == ROS_VALUE_DOUBLE)
        ros_read_double(text_of(value->first), &number);
    return number;
}

size_t ros_binary_of(ros_value *value, char *bytes)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    size_t count = 0;
    unsigned bits = 0, held = 0;
    for (const char *at = ros_string_of(value); *at; at++) {
        const char *digit = strchr(digits, *at);
        if (!digit)
            continue;
        bits = (bits << 6 | (unsigned)(digit - digits)) & 0xffff;
        held += 6;
        if (held >= 8)
            bytes[count++] = (char)(bits >> (held -= 8));
    }
    return count;
}

/* The element whose children are the items, or hold one each. */
static const base_xml_element *container_of(ros_value *value)
{
    ros_value_kind kind = ros_kind_of(value);
    if (kind == ROS_VALUE_ARRAY)
        return base_xml_child(value->first, "data");
    return kind == ROS_VALUE_STRUCT ? value->first : NULL;
}

static ros_value *item_at(const base_xml_element *child)
{
    return is_named(child, "value") ? child : base_xml_child(child, "value");
}

ros_value *ros_first_item(ros_value *value)
{
    const base_xml_element *container = container_of(value);
    return container ? item_at(container->first) : NULL;
}

ros_value *ros_next_item(ros_value *item)
{
    if (!item)
        return NULL;
    return item_at(is_named(item->parent, "data") ? item->next : item->parent->next);
}

const char *ros_member_name(ros_value *item)
{
    return text_of(base_xml_child(item->parent, "name"));
}

static const char *flaw_in_value(ros_value *value);

static const char *flaw_in_items(const base_xml_element *container, const char *tag)
{
    const char *flaw = NULL;
    for (ros_value *child = container ? container->first : NULL; child && !flaw;
         child = child->next)
        flaw = is_named(child, tag) && item_at(child) ? flaw_in_value(item_at(child))
                                                      : "an item is no value";
    return flaw;
}

static const char *flaw_in_value(ros_value *value)
{
    int64_t integer;
    double real;
    switch (ros_kind_of(value)) {
    case ROS_VALUE_BOOLEAN:
    case ROS_VALUE_INTEGER:
        return ros_read_integer(text_of(value->first), &integer) ? NULL : "an integer is malformed";
    case ROS_VALUE_DOUBLE:
        return ros_read_double(text_of(value->first), &real) ? NULL : "a double is malformed";
    case ROS_VALUE_ARRAY:
        return flaw_in_items(container_of(value), "value");
    case ROS_VALUE_STRUCT:
        return flaw_in_items(container_of(value), "member");
    case ROS_VALUE_UNKNOWN:
        return "a value has an unknown type";
    default:
        return NULL;
    }
}

static bool refuse(base_xml *document, const char *flaw)
{
    base_xml_free(document);
    snprintf(document->problem, sizeof document->problem, "%s", flaw);
    return false;
}

static bool read_document(base_xml *document, ros_text body, const char *root, ros_value **first)
{
    if (!base_xml_read(document, body.bytes, body.length))
        return false;
    const base_xml_element *list = base_xml_child(document->root, "params");
    const char *flaw =
        is_named(document->root, root) ? flaw_in_items(list, "param") : "it is no XML-RPC";
    *first = list ? item_at(list->first) : NULL;
    return !flaw || refuse(document, flaw);
}

bool ros_read_call(ros_call *call, ros_text body)
{
    if (!read_document(&call->document, body, "methodCall", &call->arguments))
        return false;
    call->method = text_of(base_xml_child(call->document.root, "methodName"));
    return true;
}

bool ros_read_answer(ros_answer *answer, ros_text body)
{
    ros_value *triple;
    if (!read_document(&answer->document, body, "methodResponse", &triple))
        return false;
    ros_value *code = ros_first_item(triple);
    if (ros_kind_of(code) != ROS_VALUE_INTEGER)
        return refuse(&answer->document, triple ? "its answer has no code" : "it reports a fault");
    answer->code = ros_integer_of(code);
    answer->status = ros_string_of(ros_next_item(code));
    answer->value = ros_next_item(ros_next_item(code));
    return true;
}
