/* The store of frames. A stamp is an integer-vector of seconds and nanoseconds, and a pose is
 * #f(x y z qw qx qy qz) in metres. */
#include "ros/binding/module.h"

#include "eus/data/number.h"
#include "ros/tf/listener.h"

#include <stdlib.h>

typedef struct transformer {
    ros_store *store;
    ros_listener *listener; /* or NULL */
} transformer;

static void release_transformer(void *data)
{
    transformer *doomed = data;
    if (doomed->listener)
        ros_listener_close(doomed->listener);
    ros_store_release(doomed->store);
    free(doomed);
}

static const eus_handle_type transformer_handle = {"tf store", release_transformer};

static transformer *arg_transformer(eus_context *ctx, eus_args args)
{
    transformer *found = eus_handle_data(args.values[0], &transformer_handle);
    if (!found)
        eus_wrong_arg(ctx, args, 0, "the store of a transformer that has had its :init");
    return found;
}

static int64_t arg_stamp(eus_context *ctx, eus_args args, size_t index)
{
    int64_t time;
    if (!ros_read_stamp(args.values[index], &time))
        eus_wrong_arg(ctx, args, index, "an integer-vector of seconds and nanoseconds");
    return time;
}

EUS_DEFUN(
    make_store, "ros::make-store", "(nanoseconds interpolate &optional class moving static)",
    "With the class of their messages and the descriptions of two topics, it listens to them.")
{
    int64_t span = ros_arg_nanoseconds(ctx, args, 0);
    transformer *made = calloc(1, sizeof *made);
    if (!made || !(made->store = ros_store_make(span > 0 ? span : 0, eus_arg_is_true(args, 1)))) {
        free(made);
        ros_lack_memory(ctx);
    }
    eus_value handle = eus_make_handle(ctx, &transformer_handle, made);
    if (args.count == 5) {
        ros_topic topics[2] = {ros_topic_of(ctx, args.values[3]),
                               ros_topic_of(ctx, args.values[4])};
        made->listener = ros_listener_open(ros_current_node(ctx), made->store,
                                           ros_arg_type(ctx, args, 2), topics);
        if (!made->listener)
            eus_error(ctx, EUS_ERROR_VALUE, "this node subscribes to %s or %s with another type",
                      topics[0].name, topics[1].name);
    }
    return handle;
}

EUS_DEFUN(stop_listening, "ros::stop-listening", "(store)", "Ends a store's subscriptions.")
{
    const transformer *found = arg_transformer(ctx, args);
    if (found->listener)
        ros_listener_stop(found->listener);
    return EUS_T;
}

EUS_DEFUN(store_transform, "ros::store-transform", "(store parent child stamp pose)",
          "Gives nil, or a string that tells why it was refused.")
{
    ros_transform transform = {ros_arg_text(ctx, args, 1), ros_arg_text(ctx, args, 2),
                               .time = arg_stamp(ctx, args, 3)};
    eus_value pose = eus_arg_of_kind(ctx, args, 4, EUS_KIND_FLOAT_VECTOR, "a pose");
    if (eus_vector_length(pose) * sizeof(double) != sizeof(ros_pose))
        eus_wrong_arg(ctx, args, 4, "a pose");
    memcpy(&transform.pose, eus_floats(pose), sizeof(ros_pose));
    const char *flaw = ros_store_add(arg_transformer(ctx, args)->store, &transform);
    return flaw ? eus_c_string(ctx, flaw) : EUS_NIL;
}

EUS_DEFUN(clear_store, "ros::clear-store", "(store)", "Forgets all but what is static.")
{
    ros_store_clear(arg_transformer(ctx, args)->store);
    return EUS_T;
}

EUS_DEFUN(look_up, "ros::look-up", "(store target source stamp)",
          "(pose . time) of the source in the target, or a string that tells why there is none.")
{
    ros_lookup found;
    if (!ros_store_look_up(arg_transformer(ctx, args)->store, ros_arg_text(ctx, args, 1),
                           ros_arg_text(ctx, args, 2), arg_stamp(ctx, args, 3), &found))
        return eus_c_string(ctx, found.problem);
    eus_value pose = eus_new_floats(ctx, sizeof(ros_pose) / sizeof(double));
    memcpy(eus_floats(pose), &found.pose, sizeof(ros_pose));
    return eus_cons(ctx, pose, ros_make_time(ctx, found.time));
}

static eus_value list_frames(eus_context *ctx, eus_args args, ros_buffer *names)
{
    ros_store_list(arg_transformer(ctx, args)->store, arg_stamp(ctx, args, 1), names);
    if (names->failed)
        ros_lack_memory(ctx);
    eus_value list = EUS_NIL;
    for (ros_reader reader = ros_read((ros_text){names->bytes, names->length}); reader.left;) {
        eus_value name = ros_make_string(ctx, ros_take_string(&reader));
        ros_text parent = ros_take_string(&reader);
        list = eus_cons(
            ctx, eus_cons(ctx, name, parent.length ? ros_make_string(ctx, parent) : EUS_NIL), list);
    }
    return list;
}

EUS_DEFUN(list_frames, "ros::list-frames", "(store stamp)",
          "(name . parent) for each frame, with nil where it has no parent at that time.")
{
    return ros_with_buffer(ctx, args, list_frames);
}
