#include "ros/description/decimal.h"
#include "ros/wire/xmlrpc.h"

#include <stdarg.h>
#include <stdio.h>

/* The bytes of the first character, or 0 if XML does not allow it. */
static size_t character_size(const char *bytes, size_t left)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    uint8_t lead = (uint8_t)*bytes;
    if (lead < 0x80)
        return lead >= ' ' || lead == '\t' || lead == '\n' || lead == '\r';
    size_t size = lead >= 0xf8 ? 0 : lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : lead >= 0xc0 ? 2 : 0;
    if (!size || size > left)
        return 0;
    uint32_t code = lead & (0x7fU >> size);
    for (size_t i = 1; i < size; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3f);
    }
    bool is_surrogate = code >= 0xd800 && code <= 0xdfff;
    return code >= least[size] && code <= 0x10ffff && !is_surrogate && (code | 1) != 0xffff ? size
                                                                                            : 0;
}

bool ros_is_xml_text(ros_text text)
{
    for (size_t at = 0, size; at < text.length; at += size) {
        size = character_size(text.bytes + at, text.length - at);
        if (!size)
            return false;
    }
    return true;
}

static const char *escape_of(char character)
{
    switch (character) {
    case '<':
        return "&lt;";
    case '>':
        return "&gt;";
    case '&':
        return "&amp;";
    case '\r': /* which a parser would otherwise take for a line's end */
        return "&#13;";
    default:
        return NULL;
    }
}

static void put_text(ros_buffer *buffer, const char *text)
{
    for (size_t left = strlen(text), size; left; text += size, left -= size) {
        size = character_size(text, left);
        const char *escape = size ? escape_of(*text) : "?";
        if (escape) {
            ros_put_plain(buffer, escape);
            size = 1;
        } else {
            ros_put(buffer, text, size);
        }
    }
}

/* What stands before and after the argument of each character of a shape. */
static const struct mark {
    char letter;
    const char *before, *after;
} marks[] = {
    {'s', "<value><string>", "</string></value>"},
    {'i', "<value><int>", "</int></value>"},
    {'b', "<value><boolean>", "</boolean></value>"},
    {'d', "<value><double>", "</double></value>"},
    {'[', "<value><array><data>", ""},
    {']', "</data></array></value>", ""},
    {'{', "<value><struct>", ""},
    {'}', "</struct></value>", ""},
    {'<', "<member><name>", "</name>"},
    {'>', "</member>", ""},
    {'(', "<param>", ""},
    {')', "</param>", ""},
    {'C', "<?xml version=\"1.0\"?>\n<methodCall><methodName>", "</methodName><params>"},
    {'c', "</params></methodCall>\n", ""},
    {'R', "<?xml version=\"1.0\"?>\n<methodResponse><params><param>", ""},
    {'r', "</param></params></methodResponse>\n", ""},
};

void ros_put_xmlrpc(ros_buffer *buffer, const char *shape, ...)
{
    va_list arguments;
    va_start(arguments, shape);
    for (; *shape; shape++) {
        const struct mark *mark = marks;
        while (mark->letter != *shape)
            mark++;
        char digits[ROS_DOUBLE_DIGITS] = "";
        if (*shape == 'd')
            ros_write_double(va_arg(arguments, double), digits);
        else if (*shape == 'i' || *shape == 'b')
            snprintf(digits, sizeof digits, "%d", va_arg(arguments, int));
        ros_put_plain(buffer, mark->before);
        put_text(buffer, strchr("s<C", *shape) ? va_arg(arguments, const char *) : digits);
        ros_put_plain(buffer, mark->after);
    }
    va_end(arguments);
}
