/* Finding the regions that are hot, and switching them to native code while the program runs.
 *
 * The machine samples the calls and the turns of loops that it runs as bytecode, and the thread
 * that takes a sample does whatever is due then. So there is no thread for this, and it costs
 * nothing once the hot code is native. A region that is warm is looked for in the cache, and has
 * its types recorded. One that is hot waits for the background compiler.
 *
 * A region is found by the hash of its plain text, so a later run finds it with no types known.
 * The text that favours some types does the same for all values, and so may stand in for that. */
#ifndef EUS_NATIVE_HEAT_H
#define EUS_NATIVE_HEAT_H

#include "eus/core/context.h"

/* Whether code that is compiled now is to have regions. */
bool eus_watches_heat(const eus_context *ctx);

#endif
