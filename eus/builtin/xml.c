/* XML as lists, for the library's readers of small files. */
#include "base/xml.h"
#include "eus/core/primitive.h"

typedef struct conversion {
    base_xml document;
    const char *bytes;
    size_t length;
    bool parsed, with_lines;
    eus_value result;
} conversion;

static eus_value element_list(eus_context *ctx, const base_xml_element *element, bool with_lines)
{
    eus_check_stack(ctx);
    eus_list_builder attributes = EUS_EMPTY_BUILDER, list = EUS_EMPTY_BUILDER;
    if (with_lines)
        eus_append(ctx, &attributes,
                   eus_cons(ctx, EUS_KNOWN(ctx, ":line"), eus_fixnum((int64_t)element->line)));
    for (const char **pair = element->attributes; *pair; pair += 2)
        eus_append(ctx, &attributes,
                   eus_cons(ctx, eus_c_string(ctx, pair[0]), eus_c_string(ctx, pair[1])));
    eus_append(ctx, &list, eus_c_string(ctx, element->name));
    eus_append(ctx, &list, attributes.head);
    eus_append(ctx, &list, eus_c_string(ctx, element->text ? element->text : ""));
    for (const base_xml_element *child = element->first; child; child = child->next)
        eus_append(ctx, &list, element_list(ctx, child, with_lines));
    return list.head;
}

static void parse(void *data)
{
    conversion *job = data;
    job->parsed = base_xml_read(&job->document, job->bytes, job->length);
}

static void convert(eus_context *ctx, void *data)
{
    conversion *job = data;
    job->result = element_list(ctx, job->document.root, job->with_lines);
}

static void release(eus_context *ctx, void *data)
{
    (void)ctx;
    base_xml_free(&((conversion *)data)->document);
}

EUS_DEFUN(parse_xml, "lisp::parse-xml", "(text file &optional with-lines)",
          "The root element as (name attributes text child...). FILE names the text in errors. "
          "WITH-LINES adds the attribute :line.")
{
    eus_value text = eus_arg_string(ctx, args, 0);
    const char *file = eus_arg_c_string(ctx, args, 1);
    conversion job = {.bytes = eus_bytes(text),
                      .length = eus_vector_length(text),
                      .with_lines = eus_arg_is_true(args, 2)};
    eus_blocking(ctx, parse, &job);
    if (!job.parsed)
        eus_error(ctx, EUS_ERROR_IO, "%s:%ld: %s", file, (long)job.document.line,
                  job.document.problem);
    eus_protect(ctx, convert, release, &job);
    return job.result;
}
