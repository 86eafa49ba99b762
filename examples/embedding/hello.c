/* The least that a host does: cc hello.c $(pkg-config --cflags --libs nereus) */
#include <nereus.h>
#include <stdio.h>

int main(void)
{
    eus_runtime *runtime = eus_open(NULL);
    eus_context *ctx = eus_attach(runtime);
    if (!ctx) {
        perror("nereus");
        return 1;
    }

    eus_value value;
    double length;
    eus_status status = eus_eval_string(ctx, "(norm #f(3 4 12))", &value);
    if (status == EUS_OK)
        status = eus_get_double(ctx, value, &length);
    if (status == EUS_OK)
        printf("%g\n", length);
    else
        fprintf(stderr, "%s\n", eus_error_message(ctx));

    eus_detach(ctx);
    eus_close(runtime);
    return status != EUS_OK;
}
