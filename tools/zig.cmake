# The toolchain for Linux with glibc 2.17 or later, from PyPI's ziglang. The environment names its two settings:
# PYRT_ARCH is x86_64 or aarch64, and PYRT_ZIG is the zig program.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR $ENV{PYRT_ARCH})
set(CMAKE_LIBRARY_ARCHITECTURE ${CMAKE_SYSTEM_PROCESSOR}-linux-gnu)
# zig turns UBSan on at -O0, and adds debug data unless told not to.
set(zig_flags -target ${CMAKE_LIBRARY_ARCHITECTURE}.2.17 -fno-sanitize=undefined -g0)
set(CMAKE_C_COMPILER $ENV{PYRT_ZIG} cc ${zig_flags})
set(CMAKE_CXX_COMPILER $ENV{PYRT_ZIG} c++ ${zig_flags})
# zig's linker takes no --dependency-file.
set(CMAKE_LINK_DEPENDS_USE_LINKER OFF)
