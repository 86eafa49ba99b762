/* The detector of UTF-16 and UTF-32. */
#include "base/wide_text.h"
#include "test/unit/suite.h"

#include <string.h>

static void the_first_bytes_tell_the_encoding(void)
{
    static const struct {
        const char *bytes;
        size_t length;
        base_wide_encoding expected;
    } cases[] = {
        {"\xff\xfe\0\0", 4, {"UTF-32LE", 4, 0, 4}},
        {"\0\0\xfe\xff", 4, {"UTF-32BE", 4, 3, 4}},
        {"\xff\xfe(\0", 4, {"UTF-16LE", 2, 0, 2}},
        {"\xfe\xff", 2, {"UTF-16BE", 2, 1, 2}},
        {";\0\xe5\x65", 4, {"UTF-16LE", 2, 0, 0}},
        {"\0v\0 ", 4, {"UTF-16BE", 2, 1, 0}},
        {"a\0\0\0", 4, {"none", 1, 0, 0}},
        {"\xef\xbb\xbf(", 4, {"none", 1, 0, 0}},
        {"", 0, {"none", 1, 0, 0}},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        base_wide_encoding found = base_wide_encoding_of(cases[i].bytes, cases[i].length);
        CU_ASSERT_STRING_EQUAL(found.name ? found.name : "none", cases[i].expected.name);
        CU_ASSERT_EQUAL(found.width, cases[i].expected.width);
        CU_ASSERT_EQUAL(found.low_byte, cases[i].expected.low_byte);
        CU_ASSERT_EQUAL(found.mark_length, cases[i].expected.mark_length);
    }
}

int main(void)
{
    return RUN_SUITE("wide text", NULL, NULL, TEST(the_first_bytes_tell_the_encoding));
}
