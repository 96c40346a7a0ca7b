/* The settings that are fixed for an engine's life. */
#ifndef PYRT_CONFIG_H
#define PYRT_CONFIG_H

#include "base/base.h"

/* Fill in the defaults. False if a number is out of range; the stages judge the names. */
bool pyrt_config_complete(pyrt_config *config, pyrt_error *error);

#endif
