/* XML-RPC, in which nodes talk to the master and to each other.
 *
 * Reading checks a whole document, so the functions on its values cannot fail. They take NULL for a
 * value that is missing. */
#ifndef ROS_WIRE_XMLRPC_H
#define ROS_WIRE_XMLRPC_H

#include "base/xml.h"
#include "ros/wire/bytes.h"

typedef const base_xml_element ros_value;

typedef enum {
    ROS_VALUE_NOTHING,
    ROS_VALUE_BOOLEAN,
    ROS_VALUE_INTEGER,
    ROS_VALUE_DOUBLE,
    ROS_VALUE_STRING, /* dates too */
    ROS_VALUE_BINARY,
    ROS_VALUE_ARRAY,
    ROS_VALUE_STRUCT,
    ROS_VALUE_UNKNOWN
} ros_value_kind;

typedef struct ros_call {
    base_xml document;
    const char *method;
    ros_value *arguments; /* the first */
} ros_call;

/* Every answer in ROS is a code, which is 1 for success, a text and a value. */
typedef struct ros_answer {
    base_xml document;
    int64_t code;
    const char *status;
    ros_value *value;
} ros_answer;

/* False if there is a problem, which is then in the document. Free that with base_xml_free. */
bool ros_read_call(ros_call *call, ros_text body);
bool ros_read_answer(ros_answer *answer, ros_text body);

ros_value_kind ros_kind_of(ros_value *value);
/* "" and 0 for a value of another kind. A boolean counts as an integer. */
const char *ros_string_of(ros_value *value);
int64_t ros_integer_of(ros_value *value);
double ros_double_of(ros_value *value);
/* Decodes into room for as many bytes as ros_string_of gives. Gives their count. */
size_t ros_binary_of(ros_value *value, char *bytes);

/* The elements of an array, the members of a struct, and the arguments of a call. */
ros_value *ros_first_item(ros_value *value);
ros_value *ros_next_item(ros_value *item);
const char *ros_member_name(ros_value *item);

/* Whether XML can hold it: UTF-8 without control characters, but for tabs and line ends. */
bool ros_is_xml_text(ros_text text);

/* Writes what each character of `shape` stands for. Text is escaped, and a byte that XML cannot
 * hold becomes a question mark.
 *
 *     s  a C string    i  an int    b  an int as a boolean    d  a double
 *     [ ]  an array    { }  a struct    < >  a member, named by a C string
 *     ( )  an argument    C c  a call, of the method in a C string    R r  a response */
void ros_put_xmlrpc(ros_buffer *buffer, const char *shape, ...);

#endif
