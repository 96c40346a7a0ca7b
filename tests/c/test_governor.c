/* Shedding, on a made-up processor. */
#include "stream/governor.h"
#include "support.h"

enum { WANTED = 128, BLOCKS_A_FRAME = 8, SECOND = 375 };
static const double PERIOD = 1.0 / SECOND;

/* Each `stall_every`th block loses three periods. Returns how many of the others miss their deadline. */
static int play(pyrt_governor *governor, int seconds, double full_load, int stall_every) {
    int late = 0;
    for (int block = 1; block <= seconds * SECOND; block++) {
        const int frames = block % BLOCKS_A_FRAME == 0;
        const int atoms = frames * pyrt_min(WANTED, governor->atom_limit);
        const double load = 0.05 + full_load * atoms / WANTED;
        const bool stalled = stall_every && block % stall_every == 0;
        late += load > 1;
        pyrt_governor_observe(governor, PERIOD, PERIOD * (load + 3 * stalled), (pyrt_work){frames, atoms},
                              WANTED);
    }
    return late;
}

static void atoms_are_shed_before_a_deadline_is_missed_and_come_back(void) {
    pyrt_governor governor = pyrt_governor_new();
    for (int step = 1; step <= 20; step++)
        CHECK(play(&governor, 1, 0.1 * step, 0) == 0);
    CHECK(governor.atom_limit > WANTED / 5 && governor.atom_limit < WANTED / 2);
    play(&governor, 10, 0.2, 0);
    CHECK(governor.atom_limit == PYRT_NO_ATOM_LIMIT);
}

static void a_hopeless_setting_is_mended_within_a_few_frames(void) {
    pyrt_governor governor = pyrt_governor_new();
    CHECK(play(&governor, 5, 6, 0) <= 4);
}

static void stalls_cost_no_atoms(void) {
    for (int every = 3; every < 50; every += 2) {
        pyrt_governor governor = pyrt_governor_new();
        play(&governor, 1, 0.2, every);
        CHECK(governor.atom_limit == PYRT_NO_ATOM_LIMIT);
    }
}

int main(void) {
    RUN(atoms_are_shed_before_a_deadline_is_missed_and_come_back);
    RUN(a_hopeless_setting_is_mended_within_a_few_frames);
    RUN(stalls_cost_no_atoms);
    return exit_status();
}
