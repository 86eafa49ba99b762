/* Handing what waits in the inbox to Lisp. */
#include "ros/binding/module.h"

#include "eus/core/function.h"

typedef struct turn {
    ros_node *node;
    eus_value function;
    ros_delivery delivery;
} turn;

static eus_value event_times(eus_context *ctx, const ros_timer_event *event)
{
    return EUS_LIST(ctx, ros_make_time(ctx, event->last_expected),
                    ros_make_time(ctx, event->last_real), ros_make_time(ctx, event->expected),
                    ros_make_time(ctx, event->real), ros_make_time(ctx, event->last_duration));
}

static void deliver(eus_context *ctx, void *data)
{
    turn *job = data;
    ros_delivery *delivery = &job->delivery;
    const ros_packet *packet = delivery->packet;
    eus_value content = !packet          ? event_times(ctx, &delivery->event)
                        : delivery->type ? ros_decode(ctx, delivery->type, ros_body_of(packet))
                                         : ros_make_string(ctx, ros_body_of(packet));
    eus_value reply = EUS_FUNCALL(ctx, job->function, eus_fixnum((int64_t)delivery->receiver),
                                  content, packet ? ros_header_list(ctx, packet->header) : EUS_NIL);
    eus_value body = eus_rest(reply);
    if (delivery->caller && eus_is_string(body)) {
        ros_reply(job->node, delivery->caller, eus_first(reply) != EUS_NIL,
                  ros_text_of_string(body));
        delivery->caller = 0;
    }
}

static void finish(eus_context *ctx, void *data)
{
    (void)ctx;
    turn *job = data;
    if (job->delivery.caller)
        ros_reply(job->node, job->delivery.caller, false, ros_text_of("the callback was left"));
    ros_inbox_finish(job->node, &job->delivery);
}

EUS_DEFUN(empty_inbox, "ros::empty-inbox", "(group function)",
          "Calls FUNCTION with the receiver's id, the content and the connection header of each "
          "delivery that waits. For a service it gives (success . bytes).")
{
    turn job = {.node = ros_current_node(ctx), .function = eus_arg_function(ctx, args, 1)};
    int group = (int)eus_arg_fixnum(ctx, args, 0);
    uint64_t mark = ros_inbox_mark(job.node, group);
    while (ros_inbox_take(job.node, group, mark, ctx, &job.delivery))
        eus_protect(ctx, deliver, finish, &job);
    return EUS_NIL;
}

EUS_DEFUN(global_name, "ros::global-name", "(function)",
          "The symbol whose definition a function is now, or nil.")
{
    eus_value function = eus_arg_function(ctx, args, 0), name = eus_function_name(ctx, function);
    eus_value definition =
        eus_has_kind(name, EUS_KIND_SYMBOL) ? eus_slot(name, EUS_SYMBOL_FUNCTION) : EUS_UNBOUND;
    bool is_global = definition != EUS_UNBOUND && eus_is_function(ctx, definition) &&
                     eus_resolve_function(ctx, definition) == function;
    return is_global ? name : EUS_NIL;
}
