# Each test_*.c is a program of its own. It exits with 0 if it passes, and with 77 if it cannot run here.
add_library(pyrt_test_support STATIC support.c)
target_link_libraries(pyrt_test_support PUBLIC pyrt_core)
target_compile_options(pyrt_test_support PUBLIC ${PYRT_WARNINGS})

file(GLOB PYRT_TEST_SOURCES CONFIGURE_DEPENDS test_*.c)
foreach(source ${PYRT_TEST_SOURCES})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE pyrt_test_support)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 300)
endforeach()
