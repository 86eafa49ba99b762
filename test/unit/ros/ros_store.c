/* The store of frames, against motions in a plane, which are sums of angles. */
#include "ros/tf/store.h"
#include "test/unit/suite.h"

#include <math.h>

static ros_store *store;
static ros_lookup found;

static void make_store(void)
{
    store = ros_store_make(10 * ROS_SECOND, true);
}

static void release_store(void)
{
    ros_store_release(store);
}

/* A negative second is static. */
static const char *add(const char *parent, const char *child, int second, double x, double yaw)
{
    return ros_store_add(store, &(ros_transform){ros_text_of(parent),
                                                 ros_text_of(child),
                                                 second < 0 ? 0 : second * ROS_SECOND,
                                                 {{x, 0, 0}, {cos(yaw / 2), 0, 0, sin(yaw / 2)}},
                                                 second < 0});
}

static bool look_up(const char *target, const char *source, double second)
{
    return ros_store_look_up(store, ros_text_of(target), ros_text_of(source),
                             (int64_t)(second * 1e9), &found);
}

static bool is_at(double x, double y, double yaw)
{
    const double *position = found.pose.position, *rotation = found.pose.rotation;
    double turn = remainder(2 * atan2(rotation[3], rotation[0]) - yaw, 2 * M_PI);
    return hypot(hypot(position[0] - x, position[1] - y), turn) < 1e-9;
}

static void goes_up_one_branch_and_down_another(void)
{
    add("world", "left", -1, 1, 0.5);
    add("world", "right", 1, 3, 2);
    add("right", "hand", 1, 1, 0.25);
    CU_ASSERT(look_up("left", "/hand", 1));
    CU_ASSERT(is_at(2 * cos(0.5) + cos(1.5), -2 * sin(0.5) + sin(1.5), 1.75));
}

static void turns_the_short_way_between_samples_that_came_out_of_order(void)
{
    add("world", "base", 5, 4, -3);
    add("world", "base", 1, 0, 3);
    CU_ASSERT(look_up("world", "base", 2));
    CU_ASSERT(is_at(1, 0, 3 + (2 * M_PI - 6) / 4));
}

static void the_latest_time_is_that_of_the_slowest_link(void)
{
    for (int second = 1; second <= 9; second++)
        add("world", "base", second, second, 0);
    add("base", "arm", 4, 0, 0);
    add("arm", "tool", -1, 10, 0);
    CU_ASSERT(look_up("world", "tool", 0) && found.time == 4 * ROS_SECOND && is_at(14, 0, 0));
}

static void forgets_what_is_older_than_its_span(void)
{
    for (int second = 1; second <= 100; second++)
        add("world", "base", second, second, 0);
    CU_ASSERT(look_up("world", "base", 90) && is_at(90, 0, 0));
    CU_ASSERT(!look_up("world", "base", 89.5) && strstr(found.problem, "from 90.000000 to 100"));
}

static void a_frame_may_change_its_parent(void)
{
    add("world", "table", -1, 10, 0);
    add("world", "hand", -1, 20, 0);
    add("table", "cup", 1, 1, 0);
    add("hand", "cup", 3, 2, 0);
    CU_ASSERT(look_up("world", "cup", 2) && is_at(11, 0, 0));
    CU_ASSERT(look_up("world", "cup", 3) && is_at(22, 0, 0));
}

static void refuses_nonsense_and_survives_a_loop(void)
{
    CU_ASSERT(add("a", "/a", 1, 0, 0) && add("", "a", 1, 0, 0) && add("a", "b", 1, NAN, 0));
    add("a", "b", 1, 0, 0);
    add("b", "a", 1, 0, 0);
    add("c", "d", 1, 0, 0);
    CU_ASSERT(!look_up("d", "a", 0) && strstr(found.problem, "loop"));
}

int main(void)
{
    return RUN_SUITE("ros_store", make_store, release_store,
                     TEST(goes_up_one_branch_and_down_another),
                     TEST(turns_the_short_way_between_samples_that_came_out_of_order),
                     TEST(the_latest_time_is_that_of_the_slowest_link),
                     TEST(forgets_what_is_older_than_its_span), TEST(a_frame_may_change_its_parent),
                     TEST(refuses_nonsense_and_survives_a_loop));
}
