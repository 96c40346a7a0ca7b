# The stereo and notes CLAPs for Windows, in a small host of our own. `make test-plugin-windows` runs these.
set(tests test_clap)
if(PYRT_EDITOR)
  list(APPEND tests test_clap_editor)
endif()

add_library(windows_host STATIC EXCLUDE_FROM_ALL host.c ../c/support.c)
target_include_directories(windows_host PUBLIC ../c)
target_include_directories(windows_host SYSTEM PUBLIC ${PYRT_DPF}/distrho/src)
target_compile_options(windows_host PUBLIC ${PYRT_WARNINGS})
target_link_libraries(windows_host PUBLIC pyrt_core opengl32)

set(more_test_clap $<TARGET_FILE:pyrt-notes-clap>)
foreach(name IN LISTS tests)
  add_executable(${name} EXCLUDE_FROM_ALL ${name}.c)
  target_link_libraries(${name} PRIVATE windows_host)
  add_test(NAME ${name} COMMAND ${name} $<TARGET_FILE:pyrt-stereo-clap> $<TARGET_FILE:pyrt-stereo-vst3>
                                ${more_${name}})
  set_tests_properties(${name} PROPERTIES TIMEOUT 120)
endforeach()
add_custom_target(windows_tests)
add_dependencies(windows_tests ${tests} pyrt-stereo-clap pyrt-stereo-vst3 pyrt-notes-clap)
# A host's callbacks have the signatures that CLAP gives them.
set_source_files_properties(host.c PROPERTIES COMPILE_OPTIONS -Wno-unused-parameter)
