// Declarations for picotool, which have no effect on how a program runs and are dropped.
#pragma once

#define bi_decl(...)
#define bi_decl_if_func_used(...)
