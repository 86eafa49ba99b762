/* Replacing files. Each test runs in an empty folder. */
#include "base/draft.h"
#include "test/unit/suite.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static char folder[32];

static void enter_folder(void)
{
    snprintf(folder, sizeof folder, "base_draft_XXXXXX");
    if (!mkdtemp(folder) || chdir(folder) != 0)
        abort();
    umask(027);
}

/* The folder can be removed only if no draft is left in it. */
static void leave_folder(void)
{
    unlink("file");
    unlink("link");
    CU_ASSERT(chdir("..") == 0 && rmdir(folder) == 0);
}

static int put(const char *path, const char *text, unsigned flags)
{
    return base_replace_file(path, text, strlen(text), flags);
}

static bool gives(int descriptor, const char *text)
{
    char bytes[32] = {0};
    bool same = read(descriptor, bytes, sizeof bytes - 1) >= 0 && strcmp(bytes, text) == 0;
    close(descriptor);
    return same;
}

static bool holds(const char *path, const char *text)
{
    return gives(open(path, O_RDONLY), text);
}

static mode_t mode_of(const char *path)
{
    struct stat status;
    return lstat(path, &status) == 0 ? status.st_mode : 0;
}

static void the_old_content_stays_until_a_draft_is_published(void)
{
    base_draft kept, dropped;
    CU_ASSERT_EQUAL(put("file", "old", 0), 0);
    CU_ASSERT_EQUAL(base_draft_open(&kept, "file", 0), 0);
    CU_ASSERT_EQUAL(base_draft_open(&dropped, "file", 0), 0);
    CU_ASSERT_EQUAL(base_write_all(kept.descriptor, "new", 3), 0);
    CU_ASSERT_EQUAL(base_write_all(dropped.descriptor, "bad", 3), 0);
    base_draft_discard(&dropped);
    CU_ASSERT(holds("file", "old"));
    CU_ASSERT(base_draft_publish(&kept) == 0 && holds("file", "new"));
}

static void a_new_file_obeys_the_umask_and_an_old_one_keeps_its_mode(void)
{
    CU_ASSERT(put("file", "a", 0) == 0 && mode_of("file") == (S_IFREG | 0640));
    chmod("file", 0705);
    CU_ASSERT(put("file", "b", BASE_DRAFT_NO_SYNC) == 0 && mode_of("file") == (S_IFREG | 0705));
}

static void a_link_stays_even_if_its_target_is_new(void)
{
    CU_ASSERT_EQUAL(base_replace_link("link", "link"), 0);
    CU_ASSERT_EQUAL(put("link", "a", 0), ELOOP);
    CU_ASSERT_EQUAL(base_replace_link("link", "file"), 0);
    CU_ASSERT(put("link", "a", 0) == 0 && holds("file", "a"));
    CU_ASSERT(put("link", "b", 0) == 0 && holds("file", "b"));
    CU_ASSERT(S_ISLNK(mode_of("link")));
}

static void only_if_absent_yields_to_a_file_made_meanwhile(void)
{
    base_draft late;
    CU_ASSERT_EQUAL(base_draft_open(&late, "file", BASE_DRAFT_IF_ABSENT), 0);
    CU_ASSERT_EQUAL(put("file", "first", BASE_DRAFT_IF_ABSENT), 0);
    CU_ASSERT(base_draft_publish(&late) == EEXIST && holds("file", "first"));
}

static void a_fifo_is_written_directly(void)
{
    mkfifo("file", 0600);
    int reader = open("file", O_RDONLY | O_NONBLOCK);
    CU_ASSERT_EQUAL(put("file", "no", BASE_DRAFT_REGULAR_ONLY), ENOTSUP);
    CU_ASSERT_EQUAL(put("file", "yes", 0), 0);
    CU_ASSERT(gives(reader, "yes") && S_ISFIFO(mode_of("file")));
}

static void an_open_descriptor_is_written_at_its_position(void)
{
    int output = open("file", O_WRONLY | O_CREAT, 0600);
    char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", output);
    base_write_all(output, "a", 1);
    CU_ASSERT_EQUAL(put(path, "b", 0), 0);
    base_write_all(output, "c", 1);
    close(output);
    CU_ASSERT(holds("file", "abc"));
}

static void a_failure_gives_its_cause(void)
{
    CU_ASSERT_EQUAL(put("no/file", "a", 0), ENOENT);
    CU_ASSERT_EQUAL(put("", "a", 0), ENOENT);
    CU_ASSERT_EQUAL(put(".", "a", 0), EISDIR);
}

int main(void)
{
    return RUN_SUITE(
        "draft", enter_folder, leave_folder, TEST(the_old_content_stays_until_a_draft_is_published),
        TEST(a_new_file_obeys_the_umask_and_an_old_one_keeps_its_mode),
        TEST(a_link_stays_even_if_its_target_is_new),
        TEST(only_if_absent_yields_to_a_file_made_meanwhile), TEST(a_fifo_is_written_directly),
        TEST(an_open_descriptor_is_written_at_its_position), TEST(a_failure_gives_its_cause));
}
