/* The viewer's page as one HTML text, which holds its style, its scripts and three.js, and so asks
 * no server for anything but scenes. */
#ifndef VIEWER_PAGE_H
#define VIEWER_PAGE_H

#include "viewer/wire.h"

enum { VIEWER_PROBLEM_BYTES = 400 };

/* With RECORDS the page plays those at RATE frames a second; with NULL it connects to its server.
 * The caller frees the page's bytes, also if this fails. It may wait for the disk. */
bool viewer_compose_page(viewer_bytes *page, const viewer_bytes *records, int rate,
                         char problem[VIEWER_PROBLEM_BYTES]);

#endif
