/* Writing and reading the bytes of ROS 1, which are little-endian, as both of our machines are.
 *
 * A failure sticks: later calls do nothing, so a caller checks once, at the end. */
#ifndef ROS_WIRE_BYTES_H
#define ROS_WIRE_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "numbers are copied as they lie");

#define ROS_SECOND ((int64_t)1000000000)

/* Bytes that belong to someone else, and need not end in a NUL. */
typedef struct ros_text {
    const char *bytes;
    size_t length;
} ros_text;

static inline ros_text ros_text_of(const char *string)
{
    return (ros_text){string, strlen(string)};
}

static inline bool ros_text_is(ros_text text, const char *string)
{
    return text.bytes && text.length == strlen(string) && !memcmp(text.bytes, string, text.length);
}

/* The two arguments of "%.*s", for a peer's text of any length. */
#define ROS_BRIEFLY(text)                                                                          \
    (int)((text).length < 160 ? (text).length : 160), ((text).bytes ? (text).bytes : "")

/* Starts as zeros. It fails if memory is short. */
typedef struct ros_buffer {
    char *bytes;
    size_t length, capacity;
    bool failed;
} ros_buffer;

bool ros_buffer_grow(ros_buffer *buffer, size_t more);
void ros_buffer_free(ros_buffer *buffer);

/* Adds bytes for the caller to fill; NULL if it cannot. */
static inline char *ros_extend(ros_buffer *buffer, size_t count)
{
    if (__builtin_expect(buffer->capacity - buffer->length <= count, 0) &&
        !ros_buffer_grow(buffer, count))
        return NULL;
    buffer->length += count;
    return buffer->bytes + buffer->length - count;
}

static inline void ros_put(ros_buffer *buffer, const void *bytes, size_t count)
{
    char *room = ros_extend(buffer, count);
    if (room && count)
        memcpy(room, bytes, count);
}

static inline void ros_put_word(ros_buffer *buffer, uint32_t word)
{
    ros_put(buffer, &word, sizeof word);
}

/* With its length in front. */
static inline void ros_put_string(ros_buffer *buffer, ros_text text)
{
    ros_put_word(buffer, (uint32_t)text.length);
    ros_put(buffer, text.bytes, text.length);
}

/* Without a length or a NUL. */
static inline void ros_put_plain(ros_buffer *buffer, const char *string)
{
    ros_put(buffer, string, strlen(string));
}

/* What is put between these two gets its length in front. */
size_t ros_begin_counted(ros_buffer *buffer);
void ros_end_counted(ros_buffer *buffer, size_t start);

/* It fails where the bytes end too soon, and then gives zeros. */
typedef struct ros_reader {
    const char *at;
    size_t left;
    size_t weightless; /* values that it has met and that take no bytes */
    bool failed;
} ros_reader;

static inline ros_reader ros_read(ros_text text)
{
    return (ros_reader){text.bytes, text.length, 0, false};
}

static inline void ros_give_up(ros_reader *reader)
{
    reader->failed = true;
    reader->left = 0;
}

static inline ros_text ros_take(ros_reader *reader, size_t count)
{
    if (__builtin_expect(count > reader->left, 0)) {
        ros_give_up(reader);
        count = 0;
    }
    reader->at += count;
    reader->left -= count;
    return (ros_text){reader->at - count, count};
}

/* A number of up to eight bytes. */
static inline uint64_t ros_take_bits(ros_reader *reader, size_t size)
{
    uint64_t bits = 0;
    ros_text taken = ros_take(reader, size);
    if (taken.length == size)
        memcpy(&bits, taken.bytes, size);
    return bits;
}

static inline uint32_t ros_take_word(ros_reader *reader)
{
    return (uint32_t)ros_take_bits(reader, 4);
}

static inline double ros_take_double(ros_reader *reader)
{
    uint64_t bits = ros_take_bits(reader, 8);
    double number;
    memcpy(&number, &bits, sizeof number);
    return number;
}

static inline ros_text ros_take_string(ros_reader *reader)
{
    return ros_take(reader, ros_take_word(reader));
}

/* In nanoseconds. */
static inline int64_t ros_take_time(ros_reader *reader)
{
    int64_t seconds = ros_take_word(reader);
    return seconds * ROS_SECOND + ros_take_word(reader);
}

#endif
