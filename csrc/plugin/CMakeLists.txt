# Five plugins, each in LV2, VST3 and CLAP, under lv2/, vst3/ and clap/ of the build folder.
# They install to .lv2, .vst3 and .clap under the prefix, which is meant to be a home folder.
set(PYRT_DPF /usr/share/dpf CACHE PATH "The source of the DISTRHO Plugin Framework")
enable_language(CXX)
set(CMAKE_CXX_STANDARD 11)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
# The work is done in the core, so DPF is compiled the quick way.
set(CMAKE_CXX_FLAGS_RELEASE "-O1 -DNDEBUG")
set(warnings ${PYRT_WARNINGS})
list(REMOVE_ITEM warnings -Wstrict-prototypes)

set(version_file ${PROJECT_SOURCE_DIR}/pyrt/__init__.py)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${version_file})
file(STRINGS ${version_file} version REGEX "^__version__")
string(REGEX MATCH "([0-9]+)\\.([0-9]+)\\.([0-9]+)" version "${version}")
set(version PYRT_MAJOR=${CMAKE_MATCH_1} PYRT_MINOR=${CMAKE_MATCH_2} PYRT_PATCH=${CMAKE_MATCH_3})

include(platform.cmake)
include(mend_dpf.cmake)

set(has_editor OFF)
if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/editor/editor.cmake)
  set(has_editor ON)
endif()
option(PYRT_EDITOR "Build the plugins with their editor" ${has_editor})
if(PYRT_EDITOR)
  include(editor/editor.cmake)
endif()

if(lv2 IN_LIST PYRT_FORMATS)
  add_executable(lv2_ttl_generator ${PYRT_DPF}/utils/lv2-ttl-generator/lv2_ttl_generator.c)
  target_link_libraries(lv2_ttl_generator PRIVATE ${CMAKE_DL_LIBS})
endif()

function(add_plugin layout format)
  set(name pyrt-${layout})
  set(target ${name}-${format})
  string(TOUPPER "DISTRHO_PLUGIN_TARGET_${format};PYRT_${layout}=1" kind)
  add_library(${target} MODULE ${format}.cpp)
  if(layout STREQUAL notes)
    target_sources(${target} PRIVATE notes/notes.cpp)
  else()
    target_sources(${target} PRIVATE plugin.cpp)
  endif()
  target_include_directories(${target} PRIVATE .)
  target_include_directories(${target} SYSTEM PRIVATE ${PYRT_DPF}/distrho ${mended_dpf} ${PYRT_DPF}/distrho/src)
  target_compile_definitions(${target} PRIVATE ${kind} ${version})
  target_compile_options(${target} PRIVATE ${warnings})
  target_link_libraries(${target} PRIVATE pyrt_core)
  pyrt_platform_plugin(${target} ${name} ${format})
  if(PYRT_EDITOR AND NOT layout STREQUAL notes)
    pyrt_add_editor(${target} ${format})
  endif()
  if(format STREQUAL lv2)
    add_dependencies(${target} lv2_ttl_generator)
    add_custom_command(
      TARGET ${target} POST_BUILD VERBATIM
      COMMAND ${CMAKE_COMMAND} -DGENERATOR=$<TARGET_FILE:lv2_ttl_generator> -DPLUGIN=$<TARGET_FILE:${target}>
              -P ${CMAKE_CURRENT_SOURCE_DIR}/lv2_describe.cmake)
  endif()
endfunction()

foreach(format IN LISTS PYRT_FORMATS)
  foreach(layout mono stereo sidechain stems notes)
    add_plugin(${layout} ${format})
  endforeach()
  install(DIRECTORY ${PROJECT_BINARY_DIR}/${format}/ DESTINATION .${format} USE_SOURCE_PERMISSIONS)
endforeach()

# Only the tests ask for these.
foreach(format clap vst3 lv2)
  add_library(${format}_host MODULE EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/tests/plugin/${format}_host.cpp)
  target_include_directories(${format}_host SYSTEM PRIVATE ${PYRT_DPF}/distrho/src)
  target_compile_options(${format}_host PRIVATE ${warnings})
  target_link_libraries(${format}_host PRIVATE ${CMAKE_DL_LIBS})
  set_target_properties(${format}_host PROPERTIES CXX_VISIBILITY_PRESET default
                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endforeach()
add_library(allocation_counter MODULE EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/tests/plugin/allocation_counter.c)
set_target_properties(allocation_counter PROPERTIES C_VISIBILITY_PRESET default
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
