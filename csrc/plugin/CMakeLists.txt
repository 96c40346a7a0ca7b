# Five plugins, each in LV2, VST3 and CLAP, under lv2/, vst3/ and clap/ of the build folder.
# They install to .lv2, .vst3 and .clap under the prefix, which is meant to be a home folder.
set(dpf /usr/share/dpf)
# The source archive brings its own.
if(EXISTS ${PROJECT_SOURCE_DIR}/dpf/distrho)
  set(dpf ${PROJECT_SOURCE_DIR}/dpf)
endif()
set(PYRT_DPF ${dpf} CACHE PATH "The source of the DISTRHO Plugin Framework")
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
# LV2 has no major version, and an odd number marks a plugin as unreleased.
math(EXPR lv2_minor "2 * (100 * ${CMAKE_MATCH_1} + ${CMAKE_MATCH_2})")
math(EXPR lv2_micro "2 * ${CMAKE_MATCH_3}")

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

# DPF writes an LV2's Turtle from inside the binary. So `code` is a copy that exports the function for that, and the
# plugin is linked from the same objects without it.
function(add_described_lv2 target code name)
  set_target_properties(${code} PROPERTIES OUTPUT_NAME ${name} PREFIX "" LIBRARY_OUTPUT_DIRECTORY described)
  target_link_libraries(${code} PRIVATE ${CMAKE_DL_LIBS} pthread)
  get_target_property(libraries ${code} LINK_LIBRARIES)
  add_library(${target} MODULE $<TARGET_OBJECTS:${code}>)
  set_target_properties(${target} PROPERTIES LINKER_LANGUAGE CXX)
  target_link_libraries(${target} PRIVATE ${libraries})
  add_dependencies(${target} ${code} lv2_ttl_generator)
  add_custom_command(
    TARGET ${target} POST_BUILD VERBATIM
    COMMAND ${CMAKE_COMMAND} "-DEMULATOR=${CMAKE_CROSSCOMPILING_EMULATOR}" -DGENERATOR=$<TARGET_FILE:lv2_ttl_generator>
            -DPLUGIN=$<TARGET_FILE:${code}> -DBUNDLE=$<TARGET_FILE_DIR:${target}> -DMINOR=${lv2_minor} -DMICRO=${lv2_micro}
            -P ${CMAKE_CURRENT_SOURCE_DIR}/lv2_describe.cmake)
endfunction()

function(add_plugin layout format)
  set(name pyrt-${layout})
  set(target ${name}-${format})
  set(code ${target})
  if(format STREQUAL lv2)
    set(code ${target}-described)
  endif()
  string(TOUPPER "DISTRHO_PLUGIN_TARGET_${format};PYRT_${layout}=1" kind)
  add_library(${code} MODULE ${format}.cpp)
  if(layout STREQUAL notes)
    target_sources(${code} PRIVATE notes/notes.cpp)
  else()
    target_sources(${code} PRIVATE plugin.cpp)
  endif()
  target_include_directories(${code} PRIVATE .)
  target_include_directories(${code} SYSTEM PRIVATE ${PYRT_DPF}/distrho ${mended_dpf} ${PYRT_DPF}/distrho/src)
  target_compile_definitions(${code} PRIVATE ${kind} ${version})
  target_compile_options(${code} PRIVATE ${warnings})
  target_link_libraries(${code} PRIVATE pyrt_core)
  if(PYRT_EDITOR AND NOT layout STREQUAL notes)
    pyrt_add_editor(${code} ${format})
  endif()
  if(format STREQUAL lv2)
    add_described_lv2(${target} ${code} ${name})
  endif()
  pyrt_platform_plugin(${target} ${name} ${format})
endfunction()

# The licences go wherever a binary goes: into its bundle, or beside it if it is a single file.
function(install_licences layout format)
  foreach(licence LICENSE NOTICE)
    set(place DESTINATION .${format}/pyrt-${layout}.${format})
    if(format STREQUAL clap AND NOT APPLE)
      set(place DESTINATION .clap RENAME pyrt-${licence})
    elseif(NOT format STREQUAL lv2)
      set(place ${place}/Contents/Resources)
    endif()
    install(FILES ${PROJECT_SOURCE_DIR}/${licence} ${place})
  endforeach()
endfunction()

foreach(format IN LISTS PYRT_FORMATS)
  foreach(layout mono stereo sidechain stems notes)
    add_plugin(${layout} ${format})
    install_licences(${layout} ${format})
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

# Only the release's checks ask for these.
add_custom_target(players)
set(release_tests ${PROJECT_SOURCE_DIR}/tests/release)
foreach(format IN LISTS PYRT_FORMATS)
  add_executable(play_${format} EXCLUDE_FROM_ALL ${release_tests}/play_plugin.cpp)
  target_compile_definitions(play_${format} PRIVATE PLAY_${format}=1)
  target_include_directories(play_${format} SYSTEM PRIVATE ${PYRT_DPF}/distrho/src ${PROJECT_SOURCE_DIR}/tests/plugin
                             $<$<BOOL:${WIN32}>:${release_tests}/windows>)
  target_link_libraries(play_${format} PRIVATE ${CMAKE_DL_LIBS})
  set_target_properties(play_${format} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/players)
  add_dependencies(players play_${format})
endforeach()
