#include "base/xml.h"
#include "test/unit/suite.h"

#include <stdlib.h>
#include <string.h>

static base_xml document;

static bool read_text(const char *text)
{
    return base_xml_read(&document, text, strlen(text));
}

static void release(void)
{
    base_xml_free(&document);
}

static void elements_keep_their_order_attributes_text_and_lines(void)
{
    CU_ASSERT_FATAL(
        read_text("\n<?xml version='1.0'?>\r\n<a x='1&amp;2'>\r\n<b>p&lt;q</b><c/></a>"));
    CU_ASSERT_STRING_EQUAL(base_xml_attribute(document.root, "x"), "1&2");
    CU_ASSERT_PTR_NULL(base_xml_attribute(document.root, "y"));
    const base_xml_element *b = base_xml_child(document.root, "b");
    CU_ASSERT_STRING_EQUAL(b->text, "p<q");
    CU_ASSERT_EQUAL(b->line, 4);
    CU_ASSERT_STRING_EQUAL(b->next->name, "c");
}

static void other_encodings_become_utf_8(void)
{
    CU_ASSERT_FATAL(read_text("<?xml version='1.0' encoding='Shift_JIS'?><a>\x98\x72</a>"));
    CU_ASSERT_STRING_EQUAL(document.root->text, "\xe8\x85\x95");
    release();
    CU_ASSERT_FATAL(base_xml_read(&document, "\xff\xfe<\0a\0>\0\xe9\0<\0/\0a\0>\0", 18));
    CU_ASSERT_STRING_EQUAL(document.root->text, "\xc3\xa9");
}

static void a_wrong_text_gets_its_line_and_cause(void)
{
    CU_ASSERT_FALSE(read_text("<a>\n<b>\n</a>"));
    CU_ASSERT_EQUAL(document.line, 3);
    CU_ASSERT_STRING_EQUAL(document.problem, "mismatched tag");
}

static void entities_are_bounded(void)
{
    CU_ASSERT_FALSE(read_text("<!DOCTYPE r [<!ENTITY a '0123456789012345678901234567890123456789'>"
                              "<!ENTITY b '&a;&a;&a;&a;&a;&a;&a;&a;&a;&a;&a;&a;&a;&a;&a;&a;'>"
                              "<!ENTITY c '&b;&b;&b;&b;&b;&b;&b;&b;&b;&b;&b;&b;&b;&b;&b;&b;'>]>"
                              "<r>&c;&c;&c;&c;&c;&c;&c;&c;&c;&c;&c;&c;&c;&c;&c;&c;</r>"));
    CU_ASSERT_PTR_NOT_NULL(strstr(document.problem, "entities"));
}

static void nesting_is_bounded(void)
{
    char text[3 * (BASE_XML_DEPTH + 1) + 1], *end = text;
    for (int i = 0; i <= BASE_XML_DEPTH; i++)
        end = stpcpy(end, "<a>");
    CU_ASSERT_FALSE(read_text(text));
    CU_ASSERT_PTR_NOT_NULL(strstr(document.problem, "nested"));
}

int main(void)
{
    return RUN_SUITE("xml", NULL, release,
                     TEST(elements_keep_their_order_attributes_text_and_lines),
                     TEST(other_encodings_become_utf_8), TEST(a_wrong_text_gets_its_line_and_cause),
                     TEST(entities_are_bounded), TEST(nesting_is_bounded));
}
