/* One page's conversation with the board. A thread of its own encodes and sends, and it sends again
 * only when the page has asked for more.
 *
 * A page can say no more than this, in text of at most VIEWER_MESSAGE_LIMIT bytes:
 *
 *   next                        it is ready for a message
 *   show WINDOW                 it wants that window's frames
 *   move EDITION SLIDER VALUE   a slider of that window has moved; VALUE is in millionths
 *   alive                       nothing, but a session that has failed can then be closed */
#ifndef VIEWER_SESSION_H
#define VIEWER_SESSION_H

#include "viewer/board.h"

enum { VIEWER_MESSAGE_LIMIT = 80 };

typedef struct viewer_session viewer_session;

/* Sends one message, and gives false if it cannot. It may wait. */
typedef bool viewer_sender(void *owner, void *connection, const char *bytes, size_t length);

/* NULL if there is no memory or no thread. */
viewer_session *viewer_open_session(viewer_board *board, viewer_sender *send, void *owner,
                                    void *connection);
/* False if the message is none of the above or sending has failed: close the connection. */
bool viewer_hear(viewer_session *session, const char *message, size_t length);
/* Waits for the thread. */
void viewer_close_session(viewer_session *session);

#endif
