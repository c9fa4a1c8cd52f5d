// All the locks.
#pragma once

#include "pico/critical_section.h"
#include "pico/mutex.h"
#include "pico/sem.h"
