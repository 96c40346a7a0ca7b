/* Tells a sound's own hits from the bleed and the other drums between its kicks. */
#ifndef PYRT_BLEED_H
#define PYRT_BLEED_H

#include "listen/listener.h"

/* [audio] Whether the last hit up to `time` is far weaker than the kicks, or still too young to tell. A sound
   that has no kicks has no bleed. */
bool pyrt_is_bleed(const pyrt_listener *listener, int64_t time);

#endif
