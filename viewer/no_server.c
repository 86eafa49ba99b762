/* For a build without CivetWeb's header: no server starts, so the other functions never get one. */
#include "viewer/server.h"

#include <stdio.h>

viewer_server *viewer_start(int port, const char *token, char problem[VIEWER_PROBLEM_BYTES])
{
    (void)port, (void)token;
    snprintf(problem, VIEWER_PROBLEM_BYTES, "install libcivetweb-dev, and build Nereus again");
    return NULL;
}

void viewer_stop(viewer_server *server)
{
    (void)server;
}

void viewer_release(viewer_server *server)
{
    (void)server;
}

viewer_board *viewer_board_of(viewer_server *server)
{
    (void)server;
    return NULL;
}

const char *viewer_address(const viewer_server *server)
{
    (void)server;
    return NULL;
}
