#ifndef TEST_FUZZ_ROS_H
#define TEST_FUZZ_ROS_H

#include "eus/syntax/encoding.h"

void fuzz_ros_definition(eus_context *ctx, eus_source_text text);
/* Needs test/fuzz/ros-types.l. */
void fuzz_ros_decoder(eus_context *ctx, eus_source_text text);
void fuzz_ros_header(eus_context *ctx, eus_source_text text);
void fuzz_ros_xmlrpc(eus_context *ctx, eus_source_text text);

#endif
