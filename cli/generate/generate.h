/* The man page and the shells' completion, printed from the tables of commands and settings. */
#pragma once

#include "common/base/arena.h"

void generate_man_page(struct arena *arena);
void generate_bash(struct arena *arena);
void generate_zsh(struct arena *arena);
void generate_fish(struct arena *arena);
