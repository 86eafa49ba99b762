/* The viewer's server, on CivetWeb, which is opened at first use.
 *
 * It listens on 127.0.0.1 alone, and has two addresses: /TOKEN/ is the page and /TOKEN/socket its
 * WebSocket. A request must name a loopback host, which stops a foreign site that has its name
 * resolve to this machine, and must come from no other origin. Its threads take no signals and
 * never touch the heap. */
#ifndef VIEWER_SERVER_H
#define VIEWER_SERVER_H

#include "viewer/board.h"
#include "viewer/page.h"

typedef struct viewer_server viewer_server;

/* Port 0 is any that is free. A NULL token is made at random. All of these may wait. */
viewer_server *viewer_start(int port, const char *token, char problem[VIEWER_PROBLEM_BYTES]);
/* Tells the pages and stops listening. The board stays usable. */
void viewer_stop(viewer_server *server);
/* Stops it too. */
void viewer_release(viewer_server *server);

/* NULL in the child of a fork. */
viewer_board *viewer_board_of(viewer_server *server);
const char *viewer_address(const viewer_server *server);

#endif
