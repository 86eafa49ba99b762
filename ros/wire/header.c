#include "ros/wire/header.h"

bool ros_header_next(ros_reader *reader, ros_text *key, ros_text *value)
{
    if (!reader->left)
        return false;
    ros_text entry = ros_take_string(reader);
    const char *sign = memchr(entry.bytes, '=', entry.length);
    if (!sign) {
        ros_give_up(reader);
        return false;
    }
    *key = (ros_text){entry.bytes, (size_t)(sign - entry.bytes)};
    *value = (ros_text){sign + 1, entry.length - key->length - 1};
    return true;
}

bool ros_header_is_whole(ros_text header)
{
    ros_reader reader = ros_read(header);
    for (ros_text key, value; ros_header_next(&reader, &key, &value);)
        continue;
    return !reader.failed;
}

ros_text ros_header_find(ros_text header, const char *key)
{
    ros_reader reader = ros_read(header);
    for (ros_text name, value; ros_header_next(&reader, &name, &value);)
        if (ros_text_is(name, key))
            return value;
    return (ros_text){NULL, 0};
}

void ros_put_header(ros_buffer *buffer, const char *const *entries)
{
    size_t frame = ros_begin_counted(buffer);
    for (; *entries; entries += 2) {
        size_t entry = ros_begin_counted(buffer);
        ros_put_plain(buffer, entries[0]);
        ros_put_plain(buffer, "=");
        ros_put_plain(buffer, entries[1]);
        ros_end_counted(buffer, entry);
    }
    ros_end_counted(buffer, frame);
}

bool ros_checksums_agree(ros_text theirs, const char *ours)
{
    return ros_text_is(theirs, ours) || ros_text_is(theirs, "*") ||
           (theirs.bytes && !strcmp(ours, "*"));
}
