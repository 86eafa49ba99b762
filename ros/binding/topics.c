/* Opening and ending topics, services and timers, and publishing.
 *
 * A description is a list of the full name, the type, its checksum and its definition. Those that
 * open something give nil if the node has that name with another type. */
#include "ros/binding/module.h"

static eus_value outcome_value(eus_context *ctx, ros_outcome outcome)
{
    if (outcome == ROS_NO_MEMORY)
        ros_lack_memory(ctx);
    return eus_boolean(outcome == ROS_DONE);
}

EUS_DEFUN(open_publication, "ros::open-publication", "(description queue-size latch)",
          "Advertises a topic once more.")
{
    ros_topic topic = ros_topic_of(ctx, args.values[0]);
    return outcome_value(ctx, ros_advertise(ros_current_node(ctx), &topic,
                                            eus_arg_size(ctx, args, 1), eus_arg_is_true(args, 2)));
}

EUS_DEFUN(close_publication, "ros::close-publication", "(name)", "Takes back one advertisement.")
{
    ros_unadvertise(ros_current_node(ctx), eus_arg_c_string(ctx, args, 0));
    return EUS_T;
}

static eus_value send_message(eus_context *ctx, eus_args args, ros_buffer *out)
{
    ros_node *node = ros_current_node(ctx);
    const char *topic = eus_arg_c_string(ctx, args, 0);
    size_t start = ros_begin_counted(out);
    ros_encode(ctx, out, args.values[1]);
    ros_end_counted(out, start);
    ros_packet *packet = ros_packet_make(out, start);
    if (!packet)
        ros_lack_memory(ctx);
    ros_publish(node, topic, packet);
    return EUS_T;
}

EUS_DEFUN(send_to_topic, "ros::send-to-topic", "(name message)",
          "Publishes a message, or a string of its bytes.")
{
    return ros_with_buffer(ctx, args, send_message);
}

EUS_DEFUN(count_peers, "ros::count-peers", "(name subscribers)",
          "How many subscribers, or else publishers, a topic is connected to.")
{
    size_t count = (eus_arg_is_true(args, 1) ? ros_count_subscribers : ros_count_publishers)(
        ros_current_node(ctx), eus_arg_c_string(ctx, args, 0));
    return eus_fixnum((int64_t)count);
}

/* From the first two arguments. */
static ros_reception arg_reception(eus_context *ctx, eus_args args)
{
    return (ros_reception){.id = eus_arg_size(ctx, args, 0),
                           .group = (int)eus_arg_fixnum(ctx, args, 1)};
}

EUS_DEFUN(open_subscription, "ros::open-subscription", "(id group description class queue-size)",
          "Without a class, messages are delivered as strings.")
{
    ros_topic topic = ros_topic_of(ctx, args.values[2]);
    ros_reception reception = arg_reception(ctx, args);
    reception.type = ros_arg_type(ctx, args, 3);
    reception.limit = eus_arg_size(ctx, args, 4);
    return outcome_value(ctx, ros_subscribe(ros_current_node(ctx), &topic, &reception));
}

EUS_DEFUN(open_service, "ros::open-service", "(id group description request-class)",
          "Without a class, requests are delivered as strings.")
{
    ros_topic service = ros_topic_of(ctx, args.values[2]);
    ros_reception reception = arg_reception(ctx, args);
    reception.type = ros_arg_type(ctx, args, 3);
    return outcome_value(ctx, ros_offer(ros_current_node(ctx), &service, &reception));
}

EUS_DEFUN(open_timer, "ros::open-timer", "(id group nanoseconds once)", "Starts a timer.")
{
    ros_reception reception = arg_reception(ctx, args);
    return outcome_value(ctx,
                         ros_start_timer(ros_current_node(ctx), ros_arg_nanoseconds(ctx, args, 2),
                                         eus_arg_is_true(args, 3), &reception));
}

EUS_DEFUN(close_receiver, "ros::close-receiver", "(id)", "Ends a subscription, service or timer.")
{
    ros_cancel(ros_current_node(ctx), eus_arg_size(ctx, args, 0));
    return EUS_T;
}

EUS_DEFUN(watch_parameter, "ros::watch-parameter", "(name)", "Asks for news of a parameter.")
{
    return eus_boolean(ros_watch_parameter(ros_current_node(ctx), eus_arg_c_string(ctx, args, 0)));
}
