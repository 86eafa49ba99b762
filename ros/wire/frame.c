#include "ros/wire/frame.h"

#include <stdio.h>
#include <strings.h>

static ros_extent measure_counted(ros_text start, size_t prefix, size_t limit, const char *problem)
{
    ros_reader reader = ros_read(start);
    ros_take(&reader, prefix);
    size_t length = ros_take_word(&reader), body = prefix + 4;
    if (reader.failed)
        return (ros_extent){0};
    return length > limit ? (ros_extent){.problem = problem}
                          : (ros_extent){body, body + length, NULL};
}

/* The line ends in a newline, which stops both loops. */
static ros_extent measure_body(const char *digits, size_t head)
{
    while (*digits == ' ' || *digits == '\t')
        digits++;
    size_t length = 0;
    const char *at = digits;
    for (; *at >= '0' && *at <= '9' && length <= ROS_XML_LIMIT; at++)
        length = 10 * length + (size_t)(*at - '0');
    if (length > ROS_XML_LIMIT)
        return (ros_extent){.problem = "its XML is over the limit of 64 MiB"};
    if (at == digits)
        return (ros_extent){.problem = "its Content-Length is no number"};
    return (ros_extent){head, head + length, NULL};
}

static ros_extent measure_http(ros_text start)
{
    static const char key[] = "content-length:";
    bool is_long = start.length > ROS_HTTP_HEAD_LIMIT;
    const char *end = start.bytes + (is_long ? ROS_HTTP_HEAD_LIMIT : start.length), *digits = NULL;
    for (const char *line = start.bytes, *stop; (stop = memchr(line, '\n', end - line));
         line = stop + 1) {
        size_t length = (size_t)(stop - line);
        if (length == 0 || (length == 1 && *line == '\r'))
            return digits ? measure_body(digits, (size_t)(stop + 1 - start.bytes))
                          : (ros_extent){.problem = "its HTTP has no Content-Length"};
        if (length >= sizeof key - 1 && !strncasecmp(line, key, sizeof key - 1))
            digits = line + sizeof key - 1;
    }
    return (ros_extent){.problem = is_long ? "its HTTP head is over the limit of 16 KiB" : NULL};
}

ros_extent ros_measure_frame(ros_framing framing, ros_text start)
{
    if (!start.length || framing == ROS_FRAME_NOTHING)
        return (ros_extent){0};
    if (framing == ROS_FRAME_HTTP)
        return measure_http(start);
    if (framing == ROS_FRAME_HEADER)
        return measure_counted(start, 0, ROS_HEADER_LIMIT,
                               "its connection header is over the limit of 4 MiB");
    return measure_counted(start, framing == ROS_FRAME_REPLY, ROS_MESSAGE_LIMIT,
                           "its message is over the limit of 1 GiB");
}

static void put_body(ros_buffer *buffer, ros_text body)
{
    char lines[100];
    snprintf(lines, sizeof lines,
             "\r\nConnection: close\r\nContent-Type: text/xml\r\nContent-Length: %zu\r\n\r\n",
             body.length);
    ros_put_plain(buffer, lines);
    ros_put(buffer, body.bytes, body.length);
}

void ros_put_http_request(ros_buffer *buffer, const char *authority, const char *path,
                          ros_text body)
{
    ros_put_plain(buffer, "POST ");
    ros_put_plain(buffer, path);
    ros_put_plain(buffer, " HTTP/1.1\r\nHost: ");
    ros_put_plain(buffer, authority);
    put_body(buffer, body);
}

void ros_put_http_response(ros_buffer *buffer, ros_text body)
{
    ros_put_plain(buffer, "HTTP/1.1 200 OK");
    put_body(buffer, body);
}
