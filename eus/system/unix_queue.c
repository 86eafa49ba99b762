/* System V message queues. */
#include "eus/system/unix.h"

#include <sys/msg.h>
#include <unistd.h>

typedef struct parcel {
    int queue, flags;
    long wanted_type;
    size_t size;
    struct msgbuf *message;
    int64_t result;
} parcel;

EUS_DEFUN(msgget, "unix:msgget", "(key &optional (mode #o666))",
          "The id of the message queue with a key, which is made if there is none.")
{
    return eus_unix_result(
        msgget(eus_arg_int(ctx, args, 0), IPC_CREAT | eus_arg_int_or(ctx, args, 1, 0666)));
}

static parcel make_parcel(eus_context *ctx, eus_args args, size_t size, size_t flags_index)
{
    return (parcel){.queue = eus_arg_int(ctx, args, 0),
                    .flags = eus_arg_int_or(ctx, args, flags_index, 0),
                    .size = size,
                    .message = eus_scratch(ctx, sizeof(struct msgbuf) + size)};
}

static bool is_settled(const parcel *job, int would_block)
{
    return job->result >= 0 || errno != would_block || (job->flags & IPC_NOWAIT);
}

static bool try_send(void *data)
{
    parcel *job = data;
    job->result = msgsnd(job->queue, job->message, job->size, job->flags | IPC_NOWAIT);
    return is_settled(job, EAGAIN);
}

EUS_DEFUN(msgsnd, "unix:msgsnd", "(queue buffer &optional size type (flags 0))",
          "Sends a message, whose type is by default the id of this process. Gives 0.")
{
    eus_buffer text = eus_arg_sized_buffer(ctx, args, 1, 2);
    parcel job = make_parcel(ctx, args, text.size, 4);
    job.message->mtype = eus_arg_int_or(ctx, args, 3, getpid());
    memcpy((char *)job.message + offsetof(struct msgbuf, mtext), text.bytes, text.size);
    eus_retry(ctx, try_send, &job);
    return eus_unix_result(job.result);
}

static bool try_receive(void *data)
{
    parcel *job = data;
    job->result =
        msgrcv(job->queue, job->message, job->size, job->wanted_type, job->flags | IPC_NOWAIT);
    return is_settled(job, ENOMSG);
}

EUS_DEFUN(msgrcv, "unix:msgrcv", "(queue buffer &optional (type 0) (flags 0))",
          "Waits for a message, stores it in a buffer and gives (type size).")
{
    eus_buffer text = eus_arg_buffer(ctx, args, 1);
    parcel job = make_parcel(ctx, args, text.size, 3);
    job.wanted_type = eus_arg_int_or(ctx, args, 2, 0);
    eus_retry(ctx, try_receive, &job);
    if (job.result < 0)
        return eus_unix_status(-1);
    memcpy(text.bytes, (char *)job.message + offsetof(struct msgbuf, mtext), job.result);
    return EUS_LIST(ctx, eus_fixnum(job.message->mtype), eus_fixnum(job.result));
}

EUS_DEFUN(msgctl, "unix:msgctl", "(queue command &optional buffer)",
          "Removes a queue (0), or sets (1) or reads (2) its struct msqid_ds in a buffer.")
{
    struct msqid_ds state = {0};
    eus_buffer buffer =
        eus_arg_is_true(args, 2) ? eus_arg_buffer(ctx, args, 2) : (eus_buffer){(char *)&state, 0};
    size_t size = buffer.size < sizeof state ? buffer.size : sizeof state;
    memmove(&state, buffer.bytes, size);
    int result = msgctl(eus_arg_int(ctx, args, 0), eus_arg_int(ctx, args, 1), &state);
    memmove(buffer.bytes, &state, size);
    return eus_unix_status(result);
}
