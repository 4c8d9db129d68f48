#pragma once

extern const char hookfleet_version[];
