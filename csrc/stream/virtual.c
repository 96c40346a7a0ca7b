/* The virtual device, which paces the callback by the clock and plays nothing. */
#include "stream/clock.h"
#include "stream/portaudio_abi.h"
#include "stream/stream.h"

/* How much later than its period a block may be before it is an xrun. This thread has ordinary priority,
   and Windows wakes a sleeper only every 15.6 ms. */
static const double BUFFER_SECONDS = 0.02;

void pyrt_stream_run_virtual(pyrt_stream *self, unsigned long block) {
    double period = (double)block / pyrt_stream_sample_rate(self);
    double due = pyrt_clock_seconds();
    unsigned long status = 0;
    while (!pyrt_stream_finished(self)) {
        double early = due - pyrt_clock_seconds();
        if (early > 0) {
            pyrt_clock_sleep(early);
            continue;
        }
        pyrt_stream_callback(NULL, NULL, block, NULL, status, self);
        due += period;
        double now = pyrt_clock_seconds();
        status = now > due + BUFFER_SECONDS ? PA_OUTPUT_UNDERFLOW : 0;
        if (status) /* a card does not make up for lost time either */
            due = now;
    }
}
