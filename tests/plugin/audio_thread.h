/* Marks a host's calls on the audio thread, for allocation_counter.c if it is preloaded. */
#ifndef PYRT_TESTS_AUDIO_THREAD_H
#define PYRT_TESTS_AUDIO_THREAD_H

extern "C" void counter_watch(int on) __attribute__((weak));

struct AudioThread {
    AudioThread() { watch(1); }
    ~AudioThread() { watch(0); }

    static void watch(int on) {
        if (counter_watch)
            counter_watch(on);
    }
};

#endif
