#include "ros/tf/store.h"

#include "base/map.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct frame frame;

typedef struct sample {
    int64_t time;
    const frame *parent;
    ros_pose pose;
} sample;

struct frame {
    frame *next, *namesake; /* among all, and among those whose names hash alike */
    sample *samples;        /* those from `first` to `end` count, and are in order of time */
    size_t first, end, capacity;
    bool is_static;
    char name[];
};

struct ros_store {
    atomic_size_t holders;
    pthread_mutex_t lock;
    int64_t span;
    bool interpolates;
    frame *frames;
    base_map by_name;
    size_t frame_count, sample_count;
};

ros_store *ros_store_make(int64_t span, bool interpolates)
{
    ros_store *store = malloc(sizeof *store);
    if (store)
        *store = (ros_store){1, PTHREAD_MUTEX_INITIALIZER, span, .interpolates = interpolates};
    return store;
}

ros_store *ros_store_hold(ros_store *store)
{
    store->holders++;
    return store;
}

void ros_store_release(ros_store *store)
{
    if (--store->holders)
        return;
    for (frame *doomed = store->frames, *next; doomed; doomed = next) {
        next = doomed->next;
        free(doomed->samples);
        free(doomed);
    }
    base_map_free(&store->by_name);
    free(store);
}

/* Frames */

static ros_text bare(ros_text name)
{
    return name.length && *name.bytes == '/' ? (ros_text){name.bytes + 1, name.length - 1} : name;
}

/* FNV-1a, never 0. */
static uint64_t hash_of(ros_text name)
{
    uint64_t hash = 0xcbf29ce484222325U;
    for (size_t i = 0; i < name.length; i++)
        hash = (hash ^ (uint8_t)name.bytes[i]) * 0x100000001b3U;
    return hash | 1;
}

static frame *find_frame(const ros_store *store, ros_text name)
{
    frame *found = (frame *)base_map_get(&store->by_name, hash_of(name));
    while (found && !ros_text_is(name, found->name))
        found = found->namesake;
    return found;
}

static frame *ensure_frame(ros_store *store, ros_text name)
{
    frame *found = find_frame(store, name);
    if (found || store->frame_count == ROS_FRAME_LIMIT || !base_map_reserve(&store->by_name, 1))
        return found;
    found = calloc(1, sizeof *found + name.length + 1);
    if (!found)
        return NULL;
    memcpy(found->name, name.bytes, name.length);
    base_map_entry *entry = base_map_enter(&store->by_name, hash_of(name));
    found->namesake = (frame *)entry->value;
    entry->pointer = found;
    found->next = store->frames;
    store->frames = found;
    store->frame_count++;
    return found;
}

/* Histories */

static void forget_before(ros_store *store, frame *link, size_t first)
{
    store->sample_count -= first - link->first;
    link->first = first;
}

/* The place of the first sample that is not older. */
static size_t place_of(const frame *link, int64_t time)
{
    size_t low = link->first, high = link->end;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (link->samples[middle].time < time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool make_room(frame *link)
{
    if (link->end < link->capacity)
        return true;
    size_t count = link->end - link->first, capacity = 2 * count + 1;
    sample *samples = malloc(capacity * sizeof *samples);
    if (!samples)
        return false;
    if (count)
        memcpy(samples, link->samples + link->first, count * sizeof *samples);
    free(link->samples);
    link->samples = samples;
    link->first = 0;
    link->end = count;
    link->capacity = capacity;
    return true;
}

static bool record(ros_store *store, frame *link, sample added, bool is_static)
{
    if (is_static || link->is_static)
        forget_before(store, link, link->end);
    link->is_static = is_static;
    if (store->sample_count >= ROS_SAMPLE_LIMIT && link->first < link->end)
        forget_before(store, link, link->first + 1);
    if (!make_room(link))
        return false;
    size_t place = place_of(link, added.time);
    if (place == link->end || link->samples[place].time != added.time) {
        memmove(link->samples + place + 1, link->samples + place,
                (link->end++ - place) * sizeof(sample));
        store->sample_count++;
    }
    link->samples[place] = added;
    forget_before(store, link, place_of(link, link->samples[link->end - 1].time - store->span));
    return true;
}

static bool is_frame_name(ros_text name)
{
    return name.length && name.length <= ROS_FRAME_NAME_LIMIT &&
           !memchr(name.bytes, 0, name.length);
}

static const char *normalize(ros_pose *pose)
{
    double square = 0;
    for (int i = 0; i < 4; i++)
        square += pose->rotation[i] * pose->rotation[i];
    if (!isfinite(square + pose->position[0] + pose->position[1] + pose->position[2]))
        return "a transform is not finite";
    if (fabs(square - 1) > 0.01)
        return "the quaternion of a transform does not have the length 1";
    for (int i = 0; i < 4; i++)
        pose->rotation[i] /= sqrt(square);
    return NULL;
}

const char *ros_store_add(ros_store *store, const ros_transform *transform)
{
    ros_text parent = bare(transform->parent), child = bare(transform->child);
    if (!is_frame_name(parent) || !is_frame_name(child))
        return "a transform lacks the name of a frame";
    if (parent.length == child.length && !memcmp(parent.bytes, child.bytes, child.length))
        return "a transform makes a frame its own parent";
    sample added = {transform->time, NULL, transform->pose};
    const char *flaw = normalize(&added.pose);
    if (flaw)
        return flaw;
    pthread_mutex_lock(&store->lock);
    added.parent = ensure_frame(store, parent);
    frame *link = added.parent ? ensure_frame(store, child) : NULL;
    bool recorded = link && record(store, link, added, transform->is_static);
    pthread_mutex_unlock(&store->lock);
    return recorded ? NULL : "there is no room for more frames";
}

void ros_store_clear(ros_store *store)
{
    pthread_mutex_lock(&store->lock);
    for (frame *link = store->frames; link; link = link->next)
        if (!link->is_static)
            forget_before(store, link, link->end);
    pthread_mutex_unlock(&store->lock);
}

/* Looking up */

/* The last sample at or before a time that the history covers, or NULL. */
static const sample *sample_at(const frame *link, int64_t time)
{
    if (link->first == link->end)
        return NULL;
    if (!time || link->is_static)
        return &link->samples[link->end - 1];
    size_t place = place_of(link, time);
    if (place < link->end && link->samples[place].time == time)
        return &link->samples[place];
    return place == link->first || place == link->end ? NULL : &link->samples[place - 1];
}

static ros_pose pose_at(const ros_store *store, const frame *link, int64_t time)
{
    const sample *before = sample_at(link, time), *after = before + 1;
    if (!time || link->is_static || before->time == time || !store->interpolates ||
        after->parent != before->parent)
        return before->pose;
    return ros_pose_between(before->pose, after->pose,
                            (double)(time - before->time) / (double)(after->time - before->time));
}

/* A frame and its ancestors, as far up as they are known at a time. */
typedef struct chain {
    const frame *frames[ROS_CHAIN_LIMIT];
    size_t length;
} chain;

static void climb(chain *path, const frame *from, int64_t time)
{
    for (path->length = 0; from && path->length < ROS_CHAIN_LIMIT;) {
        path->frames[path->length++] = from;
        const sample *step = sample_at(from, time);
        from = step ? step->parent : NULL;
    }
}

/* Cuts both chains off below their first common frame. */
static bool meet(chain *a, chain *b)
{
    for (size_t i = 0; i < a->length; i++) {
        for (size_t j = 0; j < b->length; j++) {
            if (a->frames[i] == b->frames[j]) {
                a->length = i;
                b->length = j;
                return true;
            }
        }
    }
    return false;
}

static bool explain_gap(const chain *path, int64_t time, char *problem)
{
    const frame *top = path->frames[path->length - 1];
    if (path->length == ROS_CHAIN_LIMIT)
        snprintf(problem, ROS_PROBLEM_SIZE, "the frames above \"%.80s\" form a loop", top->name);
    else if (top->first < top->end)
        snprintf(problem, ROS_PROBLEM_SIZE,
                 "that would extrapolate: \"%.80s\" is known from %.6f to %.6f, not at %.6f",
                 top->name, (double)top->samples[top->first].time / 1e9,
                 (double)top->samples[top->end - 1].time / 1e9, (double)time / 1e9);
    else
        return false;
    return true;
}

static bool connect_frames(chain paths[2], const frame *const ends[2], ros_lookup *result)
{
    for (int side = 0; side < 2; side++)
        climb(&paths[side], ends[side], result->time);
    if (meet(&paths[0], &paths[1]))
        return true;
    if (!explain_gap(&paths[1], result->time, result->problem) &&
        !explain_gap(&paths[0], result->time, result->problem))
        snprintf(result->problem, ROS_PROBLEM_SIZE, "\"%.80s\" and \"%.80s\" are not in one tree",
                 ends[0]->name, ends[1]->name);
    return false;
}

/* 0 if all the links are static. */
static int64_t latest_common_time(const chain paths[2])
{
    int64_t time = INT64_MAX;
    for (int side = 0; side < 2; side++) {
        for (size_t i = 0; i < paths[side].length; i++) {
            const frame *link = paths[side].frames[i];
            if (!link->is_static && link->samples[link->end - 1].time < time)
                time = link->samples[link->end - 1].time;
        }
    }
    return time == INT64_MAX ? 0 : time;
}

static ros_pose pose_along(const ros_store *store, const chain *path, int64_t time)
{
    ros_pose pose = ROS_IDENTITY;
    for (size_t i = 0; i < path->length; i++)
        pose = ros_pose_compose(pose_at(store, path->frames[i], time), pose);
    return pose;
}

static bool look_up(const ros_store *store, const ros_text names[2], ros_lookup *result)
{
    const frame *const ends[2] = {find_frame(store, names[0]), find_frame(store, names[1])};
    if (!ends[0] || !ends[1]) {
        ros_text missing = names[ends[0] != NULL];
        snprintf(result->problem, ROS_PROBLEM_SIZE, "there is no frame \"%.*s\"",
                 ROS_BRIEFLY(missing));
        return false;
    }
    chain paths[2];
    if (!connect_frames(paths, ends, result))
        return false;
    if (!result->time) {
        result->time = latest_common_time(paths);
        if (!connect_frames(paths, ends, result))
            return false;
    }
    result->pose = ros_pose_compose(ros_pose_invert(pose_along(store, &paths[0], result->time)),
                                    pose_along(store, &paths[1], result->time));
    return true;
}

bool ros_store_look_up(ros_store *store, ros_text target, ros_text source, int64_t time,
                       ros_lookup *result)
{
    const ros_text names[2] = {bare(target), bare(source)};
    result->pose = ROS_IDENTITY;
    result->time = time;
    if (names[0].length == names[1].length &&
        !memcmp(names[0].bytes, names[1].bytes, names[0].length))
        return true;
    pthread_mutex_lock(&store->lock);
    bool found = look_up(store, names, result);
    pthread_mutex_unlock(&store->lock);
    return found;
}

void ros_store_list(ros_store *store, int64_t time, ros_buffer *out)
{
    pthread_mutex_lock(&store->lock);
    for (const frame *link = store->frames; link; link = link->next) {
        const sample *step = sample_at(link, time);
        ros_put_string(out, ros_text_of(link->name));
        ros_put_string(out, ros_text_of(step ? step->parent->name : ""));
    }
    pthread_mutex_unlock(&store->lock);
}
