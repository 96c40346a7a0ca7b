cmake_minimum_required(VERSION 3.21)
project(pyrt LANGUAGES C)

if(MSVC)
  message(FATAL_ERROR "pyrt needs GCC or Clang, not MSVC or clang-cl: it uses their vector types and flags. "
                      "Install MinGW-w64, then set CC=gcc and CMAKE_GENERATOR=Ninja.")
endif()

option(PYRT_PYTHON "Build the Python extension" OFF)
option(PYRT_PLUGIN "Build the LV2, VST3 and CLAP plugins" OFF)
option(PYRT_WERROR "Treat warnings as errors" OFF)
option(PYRT_TESTS "Build the C tests, for ctest to run" OFF)
set(PYRT_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(PYRT_WARNINGS -Wall -Wextra -Wshadow -Wvla -Wstrict-prototypes $<$<BOOL:${PYRT_WERROR}>:-Werror>)

if(MINGW)
  # A user's Windows has none of MinGW's own libraries.
  add_link_options(-static)
  if(CMAKE_C_COMPILER_ID STREQUAL GNU)
    # GCC spills AVX registers with aligned moves, to a stack that it cannot align there (its bug 54412).
    add_compile_options(-Wa,-muse-unaligned-vector-move)
  endif()
endif()

if(PYRT_SANITIZE)
  # With no recovery, a finding fails its test.
  add_compile_options(-fsanitize=${PYRT_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer -g1)
  add_link_options(-fsanitize=${PYRT_SANITIZE})
endif()

file(GLOB_RECURSE PYRT_SOURCES CONFIGURE_DEPENDS csrc/*.c)
list(FILTER PYRT_SOURCES EXCLUDE REGEX "/csrc/plugin/")
add_library(pyrt_core STATIC ${PYRT_SOURCES})
target_include_directories(pyrt_core PUBLIC csrc)
# Contraction could round a loop's body and its tail differently, and so tie the output to the block size.
target_compile_options(pyrt_core PRIVATE ${PYRT_WARNINGS} -ffp-contract=off -fno-math-errno -fno-trapping-math)
target_link_libraries(pyrt_core PUBLIC m)
if(PYRT_TESTS)
  target_compile_definitions(pyrt_core PUBLIC PYRT_ASSERTIONS)
endif()

if(PYRT_PYTHON)
  set(PYRT_BINDINGS ${CMAKE_CURRENT_BINARY_DIR}/_core.c)
  if(PYRT_PYTHON_HEADERS)
    # A portable wheel, from tools/release: this system's Python builds for the stable ABI of another's.
    add_library(_core MODULE ${PYRT_BINDINGS})
    target_include_directories(_core SYSTEM PRIVATE ${PYRT_PYTHON_HEADERS})
    target_compile_definitions(_core PRIVATE Py_LIMITED_API=0x030B0000)
    target_link_libraries(_core PRIVATE ${PYRT_PYTHON_LIBRARY})
    set_target_properties(_core PROPERTIES PREFIX "" SUFFIX .abi3.so)
    if(WIN32)
      set_target_properties(_core PROPERTIES SUFFIX .pyd)
    endif()
    set(PYRT_RUN_PYTHON ${Python_EXECUTABLE})
  else()
    if(SKBUILD_SABI_COMPONENT)
      find_package(Python REQUIRED COMPONENTS Interpreter Development.SABIModule)
      python_add_library(_core MODULE WITH_SOABI USE_SABI ${SKBUILD_SABI_VERSION} ${PYRT_BINDINGS})
    else()
      find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
      python_add_library(_core MODULE WITH_SOABI ${PYRT_BINDINGS})
    endif()
    set(PYRT_RUN_PYTHON ${CMAKE_CROSSCOMPILING_EMULATOR} ${Python_EXECUTABLE})
  endif()
  # Besides the public header, Python sees the peak picker, the live stream and the probes.
  file(GLOB PYRT_PRIVATE_HEADERS CONFIGURE_DEPENDS csrc/fit/peaks/picker.h csrc/stream/stream.h csrc/probe/*.h)
  set(PYRT_BOUND_HEADERS ${PROJECT_SOURCE_DIR}/csrc/pyrt.h ${PYRT_PRIVATE_HEADERS})
  add_custom_command(
    OUTPUT _core.c
    COMMAND ${PYRT_RUN_PYTHON} ${PROJECT_SOURCE_DIR}/tools/emit_bindings.py _core.c ${PYRT_BOUND_HEADERS}
    DEPENDS tools/emit_bindings.py ${PYRT_BOUND_HEADERS})
  target_link_libraries(_core PRIVATE pyrt_core)
  install(TARGETS _core DESTINATION pyrt)
  install(TARGETS pyrt_core DESTINATION pyrt/lib)
  install(FILES csrc/pyrt.h DESTINATION pyrt/include)
endif()

if(PYRT_PLUGIN)
  add_subdirectory(csrc/plugin)
  if(WIN32)
    enable_testing()
    add_subdirectory(tests/windows)
  endif()
endif()

if(PYRT_TESTS)
  enable_testing()
  add_subdirectory(tests/c)
endif()
