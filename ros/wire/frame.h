/* Where one unit ends in a stream of bytes, and how large it may be. */
#ifndef ROS_WIRE_FRAME_H
#define ROS_WIRE_FRAME_H

#include "ros/wire/bytes.h"

enum {
    ROS_MESSAGE_LIMIT = 1 << 30,
    ROS_HEADER_LIMIT = 4 << 20,
    ROS_XML_LIMIT = 64 << 20,
    ROS_HTTP_HEAD_LIMIT = 16 << 10
};

typedef enum {
    ROS_FRAME_HEADER,  /* a length, and a connection header */
    ROS_FRAME_MESSAGE, /* a length, and a message or a request */
    ROS_FRAME_REPLY,   /* a byte that tells success, a length, and a response or a complaint */
    ROS_FRAME_HTTP,    /* lines, among them a Content-Length, and a body */
    ROS_FRAME_NOTHING  /* whatever comes is dropped */
} ros_framing;

typedef struct ros_extent {
    size_t body;         /* where it starts */
    size_t length;       /* of the whole frame, or 0 while too little has come to tell */
    const char *problem; /* or NULL */
} ros_extent;

ros_extent ros_measure_frame(ros_framing framing, ros_text start);

/* Both ask the peer to close the connection afterwards. */
void ros_put_http_request(ros_buffer *buffer, const char *authority, const char *path,
                          ros_text body);
void ros_put_http_response(ros_buffer *buffer, ros_text body);

#endif
