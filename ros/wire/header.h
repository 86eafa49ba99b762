/* The connection header that each side of a topic or a service sends first: strings "key=value". */
#ifndef ROS_WIRE_HEADER_H
#define ROS_WIRE_HEADER_H

#include "ros/wire/bytes.h"

/* False at the end, and at a malformed entry, where the reader fails. */
bool ros_header_next(ros_reader *reader, ros_text *key, ros_text *value);
bool ros_header_is_whole(ros_text header);
/* Its bytes are NULL if there is no such key. */
ros_text ros_header_find(ros_text header, const char *key);

/* A whole frame. `entries` has keys and values in turn, and then NULL. */
void ros_put_header(ros_buffer *buffer, const char *const *entries);

/* Whether a peer's md5sum suits ours. "*" suits any. */
bool ros_checksums_agree(ros_text theirs, const char *ours);

#endif
