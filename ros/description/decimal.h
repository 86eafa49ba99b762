/* Numbers as ROS writes them in text, whatever locale the host has chosen. */
#ifndef ROS_DESCRIPTION_DECIMAL_H
#define ROS_DESCRIPTION_DECIMAL_H

#include <stdbool.h>
#include <stdint.h>

enum { ROS_DOUBLE_DIGITS = 32 };

/* Both allow blanks around the number, and nothing else. */
bool ros_read_double(const char *text, double *number);
bool ros_read_integer(const char *text, int64_t *number);

/* The text reads back as the same number. */
void ros_write_double(double number, char text[ROS_DOUBLE_DIGITS]);

#endif
