/* The ring of packets against a plain twin, and frames over a connection in pieces of any size. */
#include "ros/transport/connection.h"
#include "test/unit/random.h"
#include "test/unit/suite.h"

#include <sys/socket.h>

static void keeps_the_newest_in_order(void)
{
    uint64_t seed = 1, oldest = 0, next = 0;
    ros_queue queue = {0};
    for (int step = 0; step < 10000; step++) {
        size_t limit = (size_t)random_below(&seed, 200);
        if (random_below(&seed, 3)) {
            CU_ASSERT_FATAL(ros_queue_push(&queue, (ros_queued){.order = next++}, limit));
            oldest = limit && next - oldest > limit ? next - limit : oldest;
        } else if (queue.count) {
            CU_ASSERT_EQUAL_FATAL(ros_queue_pop(&queue).order, oldest++);
        }
        CU_ASSERT_EQUAL_FATAL(queue.count, next - oldest);
    }
    ros_queue_free(&queue);
}

static size_t size_of_frame(int number)
{
    uint64_t seed = (uint64_t)number;
    return (size_t)random_below(&seed, 1 << number % 22);
}

static void drive(ros_connection *connection)
{
    struct pollfd entry = ros_connection_interest(connection);
    poll(&entry, 1, 0);
    ros_connection_advance(connection, entry.revents);
}

static void frames_of_all_sizes_arrive_whole(void)
{
    enum { FRAMES = 66 };
    int ends[2];
    CU_ASSERT_FATAL(!socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends));
    ros_connection sender, receiver;
    ros_connection_adopt(&sender, ends[0], ROS_FRAME_NOTHING);
    ros_connection_adopt(&receiver, ends[1], ROS_FRAME_MESSAGE);
    for (int number = 0; number < FRAMES; number++) {
        ros_buffer frame = {0};
        ros_put_word(&frame, (uint32_t)size_of_frame(number));
        memset(ros_extend(&frame, size_of_frame(number)), number, size_of_frame(number));
        ros_connection_hand_over(&sender, ros_packet_make(&frame, 4));
    }
    int arrived = 0;
    while (arrived < FRAMES && !receiver.is_over) {
        drive(&sender);
        drive(&receiver);
        for (ros_packet *packet; (packet = ros_connection_receive(&receiver)); arrived++) {
            ros_text body = ros_body_of(packet);
            CU_ASSERT_EQUAL_FATAL(body.length, size_of_frame(arrived));
            CU_ASSERT(!body.length || (*body.bytes == arrived &&
                                       !memcmp(body.bytes, body.bytes + 1, body.length - 1)));
            ros_packet_release(packet);
        }
    }
    CU_ASSERT_EQUAL(arrived, FRAMES);
    ros_connection_close(&sender);
    ros_connection_close(&receiver);
}

int main(void)
{
    return RUN_SUITE("ros_queue", NULL, NULL, TEST(keeps_the_newest_in_order),
                     TEST(frames_of_all_sizes_arrive_whole));
}
