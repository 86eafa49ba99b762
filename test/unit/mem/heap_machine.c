/* The limits of control groups, read from folders that are laid out as the kernel's. */
#include "mem/machine.h"
#include "test/unit/suite.h"

#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

static void put(const char *path, const char *text)
{
    char folder[PATH_MAX];
    for (const char *slash = path; (slash = strchr(slash + 1, '/'));) {
        snprintf(folder, sizeof folder, "%.*s", (int)(slash - path), path);
        mkdir(folder, 0700);
    }
    FILE *file = fopen(path, "we");
    CU_ASSERT(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static size_t limit_for(const char *membership, const char *mount)
{
    put("membership", membership);
    return mem_group_limit("membership", mount);
}

static void the_least_limit_of_nested_groups_counts(void)
{
    put("two/robot.slice/memory.max", "3000\n");
    put("two/robot.slice/arm/memory.max", "max\n");
    put("two/robot.slice/arm/law/memory.max", "5000\n");
    put("two/robot.slice/eye/memory.max", "2000\n");
    CU_ASSERT_EQUAL(limit_for("0::/robot.slice/arm/law\n", "two"), 3000);
    CU_ASSERT_EQUAL(limit_for("0::/robot.slice/eye\n", "two"), 2000);
    CU_ASSERT_EQUAL(limit_for("0::/\n", "two"), SIZE_MAX);
}

static void version_one_has_a_hierarchy_for_memory(void)
{
    put("one/memory/memory.limit_in_bytes", "9223372036854771712\n");
    put("one/memory/job/memory.limit_in_bytes", "4000\n");
    put("one/memory/other/memory.limit_in_bytes", "10\n");
    CU_ASSERT_EQUAL(limit_for("5:cpu,cpuacct:/other\n4:blkio,memory:/job\n0::/job\n", "one"), 4000);
}

static void a_container_sees_its_own_group_as_the_root(void)
{
    put("inner/memory/memory.limit_in_bytes", "6000\n");
    put("inner/memory.max", "7000\n");
    CU_ASSERT_EQUAL(limit_for("4:memory:/docker/0123\n", "inner"), 6000);
    CU_ASSERT_EQUAL(limit_for("0::/\n", "inner"), 7000);
    CU_ASSERT_EQUAL(mem_group_limit("absent", "inner"), 7000);
    CU_ASSERT_EQUAL(limit_for("nonsense\n\n", "inner"), SIZE_MAX);
}

int main(void)
{
    return RUN_SUITE("machine", NULL, NULL, TEST(the_least_limit_of_nested_groups_counts),
                     TEST(version_one_has_a_hierarchy_for_memory),
                     TEST(a_container_sees_its_own_group_as_the_root));
}
