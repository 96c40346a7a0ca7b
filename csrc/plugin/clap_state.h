/* Whole CLAP states. A host's stream may move any number of bytes a call, which DPF does not allow for. */
#ifndef PYRT_CLAP_STATE_H
#define PYRT_CLAP_STATE_H

#include "clap/stream.h"
#include <string>

inline bool writeState(const clap_ostream_t *stream, const std::string &state) {
    for (size_t done = 0; done < state.size();) {
        const int64_t count = stream->write(stream, state.data() + done, state.size() - done);
        if (count <= 0)
            return false;
        done += size_t(count);
    }
    return true;
}

/* False unless it begins and ends as DPF's states do. */
inline bool readState(const clap_istream_t *stream, std::string &state) {
    const size_t most = 1 << 20;
    char bytes[512];
    int64_t count;
    while ((count = stream->read(stream, bytes, sizeof bytes)) > 0 && state.size() < most)
        state.append(bytes, size_t(count));
    return count == 0 && state.rfind("__dpf_", 0) == 0 && state.find('\xfe') != std::string::npos;
}

inline clap_ostream_t streamInto(std::string &state) {
    return {&state, [](const clap_ostream_t *self, const void *bytes, uint64_t size) {
                static_cast<std::string *>(self->ctx)->append(static_cast<const char *>(bytes), size_t(size));
                return int64_t(size);
            }};
}

/* Reading uses the string up. */
inline clap_istream_t streamFrom(std::string &state) {
    return {&state, [](const clap_istream_t *self, void *bytes, uint64_t size) {
                std::string &rest = *static_cast<std::string *>(self->ctx);
                const size_t count = rest.copy(static_cast<char *>(bytes), size_t(size));
                rest.erase(0, count);
                return int64_t(count);
            }};
}

#endif
