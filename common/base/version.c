#include "common/base/version.h"

const char hookfleet_version[] = HOOKFLEET_VERSION;
