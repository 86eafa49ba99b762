/* An XML text as a tree of elements, read by Expat, which is opened at the first use.
 *
 * The text may be in any encoding that it marks or declares and that iconv knows; the tree is in
 * UTF-8, with every line end as a newline. Nothing outside the text is ever read. Entities may be
 * declared, but cannot make the content more than BASE_XML_GROWTH times as long as the text. */
#ifndef BASE_XML_H
#define BASE_XML_H

#include <stdbool.h>
#include <stddef.h>

enum { BASE_XML_DEPTH = 256, BASE_XML_GROWTH = 8 };

typedef struct base_xml_element {
    const char *name;        /* with its prefix, if it has one */
    const char **attributes; /* names and values in turn, then NULL */
    char *text;              /* all the characters directly inside it, then a NUL; or NULL */
    size_t text_length, text_capacity;
    unsigned long line;
    struct base_xml_element *parent, *first, *last, *next;
} base_xml_element;

typedef struct base_xml {
    base_xml_element *root;
    unsigned long line; /* of the problem, or 0 if it has no place */
    char problem[200];
} base_xml;

/* False if there is a problem, and then there is nothing to free. */
bool base_xml_read(base_xml *document, const char *bytes, size_t length);
void base_xml_free(base_xml *document);

/* Both give NULL if there is none, or if `element` is NULL. */
const base_xml_element *base_xml_child(const base_xml_element *element, const char *name);
const char *base_xml_attribute(const base_xml_element *element, const char *name);

#endif
