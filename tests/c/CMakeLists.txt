# Each test_*.c is a program of its own. It exits with 0 if it passes, and with 77 if it cannot run here.
add_library(pyrt_test_support STATIC support.c fuzz_script.c)
target_link_libraries(pyrt_test_support PUBLIC pyrt_core)
target_compile_options(pyrt_test_support PUBLIC ${PYRT_WARNINGS})

file(GLOB PYRT_TEST_SOURCES CONFIGURE_DEPENDS test_*.c)
if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64|wasm32")
  list(FILTER PYRT_TEST_SOURCES EXCLUDE REGEX "/test_cross_engine.c$")
endif()
if(PYRT_WASM)
  # That build has no live stream and no threads, and WebAssembly has one float mode.
  list(FILTER PYRT_TEST_SOURCES EXCLUDE REGEX "/test_(allocation|float_mode|governor|stream|threads).c$")
endif()
foreach(source ${PYRT_TEST_SOURCES})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE pyrt_test_support)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 300)
endforeach()

if(TARGET test_threads)
  find_package(Threads REQUIRED)
  target_link_libraries(test_threads PRIVATE Threads::Threads)
endif()
target_sources(test_fuzz PRIVATE fuzz.c)

if(PYRT_SANITIZE MATCHES fuzzer-no-link)
  # Tracing every comparison of samples costs most of the run, and guides nothing.
  target_compile_options(pyrt_core PRIVATE -fno-sanitize-coverage=trace-cmp)
  target_compile_options(pyrt_test_support PUBLIC -fno-sanitize=fuzzer-no-link)
  add_executable(fuzz fuzz.c)
  target_link_libraries(fuzz PRIVATE pyrt_test_support -fsanitize=fuzzer)
endif()
