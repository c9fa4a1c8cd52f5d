// Reads the FROM..TO of --trace.
#include <ctype.h>
#include <string.h>

#include "common/units.h"
#include "tools/trace/trace.h"

static const char *unit_of(const char *time) { return time + strspn(time, "0123456789.,+ "); }

bool trace_parse_window(const char *text, trace_window_t *window, problem_t *problem) {
    const char *dots = strstr(text, "..");
    char from[128];
    if (!dots || !dots[2] || strlen(text) >= sizeof from)
        return problem_set(
            problem, "\"%s\" is not a window of time, such as 1ms..1.002ms or 1ms..+2us", text);
    const char *to = dots + 2;
    bool is_length = *to == '+';
    bool shares_unit = dots > text && isdigit((unsigned char)dots[-1]) && !is_length;
    snprintf(from, sizeof from, "%.*s%s", (int)(dots - text), text, shares_unit ? unit_of(to) : "");
    *window = (trace_window_t){0};
    if (!units_parse_time(to + is_length, &window->to_ps, problem)) return false;
    if (*from && !units_parse_time(from, &window->from_ps, problem)) return false;
    if (is_length) window->to_ps += window->from_ps;
    return window->from_ps < window->to_ps ||
           problem_set(problem, "\"%s\" does not end after it begins", text);
}
