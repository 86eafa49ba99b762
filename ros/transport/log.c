/* /rosout, the node's own complaints, and the two services through which tools set the log level.
 */
#include "ros/transport/state.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

static const ros_topic rosout = {
    "/rosout", "rosgraph_msgs/Log", "acffd30cd6b6de30f120938c17c593fb",
    "byte DEBUG=1\nbyte INFO=2\nbyte WARN=4\nbyte ERROR=8\nbyte FATAL=16\nHeader header\n"
    "byte level\nstring name\nstring msg\nstring file\nstring function\nuint32 line\n"
    "string[] topics\n\n"
    "================================================================================\n"
    "MSG: std_msgs/Header\nuint32 seq\ntime stamp\nstring frame_id\n"};

static const char logger[] = "ros.roseus";
static const char *const level_names[] = {"debug", "info", "warn", "error", "fatal"};

enum { ROSOUT_QUEUE = 1000 };
/* Each complaint runs up this much debt, and none is made while the debt is above the limit. */
#define COMPLAINT_COST (ROS_SECOND / 10)
#define DEBT_LIMIT (50 * COMPLAINT_COST)

static void publish_line(ros_node *node, ros_level level, ros_text text)
{
    ros_publication *publication = ros_find_publication(node, rosout.name);
    if (!publication)
        return;
    int64_t now = ros_node_time(node);
    ros_buffer out = {0};
    size_t start = ros_begin_counted(&out);
    ros_put_word(&out, node->log_lines++);
    ros_put_word(&out, (uint32_t)(now / ROS_SECOND));
    ros_put_word(&out, (uint32_t)(now % ROS_SECOND));
    ros_put_word(&out, 0); /* no frame */
    ros_put(&out, &(uint8_t){1 << (level - ROS_DEBUG)}, 1);
    ros_put_string(&out, ros_text_of(node->name));
    ros_put_string(&out, text);
    ros_put(&out, (uint32_t[4]){0}, 4 * sizeof(uint32_t)); /* no file, function, line or topics */
    ros_end_counted(&out, start);
    ros_packet *packet = ros_packet_make(&out, start);
    if (packet)
        ros_send_to_subscribers(node, publication, packet);
    ros_packet_release(packet);
}

void ros_publish_log(ros_node *node, ros_level level, ros_text text)
{
    ros_lock(node);
    publish_line(node, level, text);
    ros_unlock(node);
}

void ros_complain(ros_node *node, const char *format, ...)
{
    thread_time now = thread_now();
    if (*node->log_level > ROS_WARN || node->complaints_paid - now > DEBT_LIMIT)
        return;
    node->complaints_paid =
        (node->complaints_paid > now ? node->complaints_paid : now) + COMPLAINT_COST;
    char text[3 * ROS_PROBLEM_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    for (char *at = text; *at; at++) /* a peer's text must not steer the terminal */
        if ((uint8_t)*at < ' ' || (uint8_t)*at > '~')
            *at = '?';
    int64_t wall = ros_wall_time();
    fprintf(stderr, "[ WARN] [%lld.%09lld]: %s\n", (long long)(wall / ROS_SECOND),
            (long long)(wall % ROS_SECOND), text);
    publish_line(node, ROS_WARN, ros_text_of(text));
}

static bool get_loggers(ros_node *node, ros_reader *request, ros_buffer *response)
{
    (void)request;
    ros_put_word(response, 1);
    ros_put_string(response, ros_text_of(logger));
    ros_put_string(response, ros_text_of(level_names[*node->log_level - ROS_DEBUG]));
    return true;
}

static bool set_logger_level(ros_node *node, ros_reader *request, ros_buffer *response)
{
    (void)response;
    ros_text name = ros_take_string(request), wanted = ros_take_string(request);
    for (ros_level level = ROS_DEBUG; level <= ROS_FATAL; level++) {
        const char *known = level_names[level - ROS_DEBUG];
        if (wanted.length == strlen(known) && !strncasecmp(wanted.bytes, known, wanted.length)) {
            if (ros_text_is(name, logger))
                *node->log_level = level;
            return true;
        }
    }
    return false;
}

static bool add_private_service(ros_node *node, ros_topic service, ros_responder *responder)
{
    char *name;
    if (asprintf(&name, "%s/%s", node->name, service.name) < 0)
        return false;
    service.name = name;
    ros_lock(node);
    ros_outcome outcome =
        ros_add_service(node, &service, &(ros_reception){.id = ros_node_new_id(node)}, responder);
    ros_unlock(node);
    free(name);
    return outcome == ROS_DONE;
}

bool ros_open_log(ros_node *node)
{
    const ros_topic getter = {"get_loggers", "roscpp/GetLoggers",
                              "32e97e85527d4678a8f9279894bb64b0", ""},
                    setter = {"set_logger_level", "roscpp/SetLoggerLevel",
                              "51da076440d78ca1684d36c868df61ea", ""};
    return ros_advertise(node, &rosout, ROSOUT_QUEUE, true) == ROS_DONE &&
           add_private_service(node, getter, get_loggers) &&
           add_private_service(node, setter, set_logger_level);
}
