/* An embedding host with two runtimes. It evaluates each line of its input, and prints how that
 * ended. A line starts with the runtime's number and the seconds that it may take. */
#include "eus/nereus.h"

#include <stdio.h>
#include <stdlib.h>

int main(void)
{
    eus_runtime *runtimes[] = {eus_open(NULL), eus_open(NULL)};
    eus_context *contexts[] = {eus_attach(runtimes[0]), eus_attach(runtimes[1])};
    for (char line[1024]; fgets(line, sizeof line, stdin); fflush(stdout)) {
        char *form;
        eus_context *ctx = contexts[strtol(line, &form, 10) != 0];
        eus_set_timeout(ctx, strtod(form, &form));
        eus_value value;
        eus_status status = eus_eval_string(ctx, form, &value);
        puts(status == EUS_TIMEOUT ? "timeout"
             : status != EUS_OK    ? eus_error_message(ctx)
             : value == EUS_NIL    ? "false"
                                   : "true");
    }
    for (int i = 0; i < 2; i++) {
        eus_detach(contexts[i]);
        eus_close(runtimes[i]);
    }
    return 0;
}
