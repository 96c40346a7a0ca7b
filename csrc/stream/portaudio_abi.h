/* The few constants of PortAudio v19's callback interface, so that building needs none of its files. */
#ifndef PYRT_PORTAUDIO_ABI_H
#define PYRT_PORTAUDIO_ABI_H

enum { PA_CONTINUE = 0 };
enum { PA_INPUT_UNDERFLOW = 1, PA_INPUT_OVERFLOW = 2, PA_OUTPUT_UNDERFLOW = 4, PA_OUTPUT_OVERFLOW = 8 };
enum { PA_XRUN = PA_INPUT_UNDERFLOW | PA_INPUT_OVERFLOW | PA_OUTPUT_UNDERFLOW | PA_OUTPUT_OVERFLOW };

#endif
