#include "tools/bench/peer_edges.h"

#include <stdio.h>

#include "checkers/checker.h"
#include "tools/bench/process.h"

// The peer reports pin by pin, so the changes of one cycle are joined into one edge.
static void feed(checker_t *checker, FILE *file, unsigned mhz) {
    edge_t edge = {0};
    for (double record[2]; fread(record, sizeof record, 1, file) == 1;) {
        uint64_t time_ps = (uint64_t)record[0] * PS_PER_US / mhz;
        if (time_ps != edge.time_ps) checker_feed(checker, &edge, 1);
        edge = (edge_t){.time_ps = time_ps, .levels = (uint64_t)record[1]};
    }
    checker_feed(checker, &edge, 1);
}

void judge_peer_edges(const workload_t *workload, const char *path, uint64_t cycles) {
    static board_t board;
    problem_t problem;
    if (!board_load(&board, workload->board, &problem)) give_up("%s", problem.text);
    checker_t *checker = checker_create(&board, &(checker_config_t){0});
    FILE *file = fopen(path, "rb");
    if (!checker || !file) give_up("cannot read %s", path);
    feed(checker, file, workload->mhz);
    fclose(file);
    checker_finish(checker, cycles * PS_PER_US / workload->mhz, STREAM_CUT);

    printf("  %-8s rp2350js: %llu frames, %u wrong pixels", workload->name,
           (unsigned long long)checker_frame_count(checker),
           count_wrong_pixels(workload, checker_picture(checker)));
    const char *lead = ", fails";
    for (size_t i = 0; i < checker_rule_count(checker); i++) {
        rule_result_t rule = checker_rule(checker, i);
        if (rule.status != STATUS_FAIL) continue;
        printf("%s %s", lead, rule.symbol);
        lead = ",";
    }
    printf("\n");
    checker_destroy(checker);
}
