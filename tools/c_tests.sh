#!/bin/sh
# Build the C tests one way and run them: c_tests.sh c|sanitized|threads|neon|wasm|windows|fuzz [CMAKE_OPTION...]
# The Makefile calls this, with cmake and ninja on the PATH. `fuzz` only builds.
set -eu
way=$1
shift
folder=build/test-$way
compiler=${CC:-cc} sanitize= only= runner=

# need PACKAGES COMMAND...: unless the command succeeds, skip; or fail, in CI and for the fuzzer.
need() {
    packages=$1
    shift
    "$@" >"$folder/need.log" 2>&1 && return
    if [ "${CI:-}" = true ] || [ "$way" = fuzz ]; then
        echo "${folder#build/} needs $packages: see $folder/need.log" >&2
        exit 1
    fi
    echo "SKIPPED ${folder#build/}: needs $packages"
    exit 0
}

# Whether an empty program builds with these flags, and runs.
works() {
    echo 'int main(void) { return 0; }' | $compiler "$@" -x c - -o "$folder/empty" && $runner "$folder/empty"
}

# The sanitizers of older compilers crash where the kernel randomises many address bits.
fix_addresses() {
    if setarch "$(uname -m)" -R true 2>/dev/null; then runner="setarch $(uname -m) -R"; fi
}

[ "$way" = fuzz ] && folder=build/fuzz
mkdir -p "$folder"
case $way in
c) ;;
sanitized)
    sanitize=address,undefined,float-cast-overflow
    fix_addresses
    need "the compiler's AddressSanitizer and UBSan libraries" works -fsanitize=$sanitize
    ;;
threads)
    sanitize=thread only=test_threads
    fix_addresses
    need "the compiler's ThreadSanitizer library" works -fsanitize=$sanitize
    ;;
neon)
    compiler=aarch64-linux-gnu-gcc runner=qemu-aarch64
    only="$(basename -s .c tests/c/test_*_kernels.c | xargs) test_node_table"
    only="$only test_fft test_wavelet test_float_mode test_cross_engine"
    need "the system packages gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and qemu-user" works -static
    set -- "$@" -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_EXE_LINKER_FLAGS=-static \
        -DCMAKE_CROSSCOMPILING_EMULATOR=$runner
    runner=
    ;;
wasm)
    compiler=clang runner="node --no-warnings tools/run_wasi.mjs"
    need "the system packages clang, lld, llvm, wasi-libc, libclang-rt-dev-wasm32 and nodejs" works --target=wasm32-wasi
    set -- "$@" --toolchain "$PWD/tools/wasm.cmake"
    runner=
    ;;
windows)
    compiler=x86_64-w64-mingw32-gcc
    need "the system package gcc-mingw-w64-x86-64-posix" $compiler --version
    need "the system packages wine and wine64" tools/wine.sh cmd /c exit
    set -- "$@" --toolchain "$PWD/tools/mingw.cmake"
    ;;
fuzz)
    compiler=clang sanitize=fuzzer-no-link,address,undefined only=fuzz
    fix_addresses
    need "the system packages clang and libclang-rt-dev" works -fsanitize=$sanitize
    ;;
esac

CC=$compiler cmake -B "$folder" -G Ninja --log-level=WARNING -DCMAKE_MAKE_PROGRAM="$(command -v ninja)" \
    -DPYRT_TESTS=ON -DPYRT_SANITIZE=$sanitize "$@"
# shellcheck disable=SC2086 # one word for each target
cmake --build "$folder" --target ${only:-all} -- --quiet
[ "$way" = fuzz ] ||
    $runner ctest --test-dir "$folder" --output-on-failure --no-tests=error --parallel 2 \
        --tests-regex "^($(echo "${only:-.*}" | tr ' ' '|'))$"
