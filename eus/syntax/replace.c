/* Writing a whole file, so that a failure leaves the old one. */
#include "base/draft.h"
#include "eus/syntax/file.h"

#include <errno.h>

typedef struct replacement {
    const char *path, *bytes;
    size_t length;
    int error;
} replacement;

static void replace(void *data)
{
    replacement *job = data;
    job->error = base_replace_file(job->path, job->bytes, job->length, BASE_DRAFT_REGULAR_ONLY);
}

/* A device or a FIFO, a file whose folder may not be changed, or one that is a mount point. */
static bool rules_out_renaming(int error)
{
    return error == ENOTSUP || error == EACCES || error == EPERM || error == EBUSY;
}

EUS_DEFUN(
    replace_file, "lisp::replace-file", "(path text)",
    "Gives a file new content at once. Gives nil, having done nothing, if no rename can do that.")
{
    eus_value text = eus_arg_string(ctx, args, 1);
    replacement job = {eus_arg_path(ctx, args, 0), eus_bytes(text), eus_vector_length(text), 0};
    eus_blocking(ctx, replace, &job);
    if (job.error && !rules_out_renaming(job.error))
        eus_error(ctx, EUS_ERROR_IO, "cannot write %s: %s", job.path, strerror(job.error));
    return eus_boolean(!job.error);
}
