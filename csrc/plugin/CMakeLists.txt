# Mono and stereo plugins in LV2, VST3 and CLAP, under lv2/, vst3/ and clap/ of the build folder.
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

add_executable(lv2_ttl_generator ${PYRT_DPF}/utils/lv2-ttl-generator/lv2_ttl_generator.c)
target_link_libraries(lv2_ttl_generator PRIVATE ${CMAKE_DL_LIBS})

function(add_plugin name channels format folder suffix)
  set(target ${name}-${format})
  string(TOUPPER ${format} upper)
  add_library(${target} MODULE plugin.cpp ${format}.cpp)
  target_include_directories(${target} PRIVATE .)
  target_include_directories(${target} SYSTEM PRIVATE ${PYRT_DPF}/distrho)
  target_compile_definitions(${target} PRIVATE DISTRHO_PLUGIN_TARGET_${upper} PYRT_CHANNELS=${channels} ${version})
  target_compile_options(${target} PRIVATE ${warnings})
  target_link_libraries(${target} PRIVATE pyrt_core ${CMAKE_DL_LIBS})
  target_link_options(${target} PRIVATE LINKER:--no-undefined
                      LINKER:--version-script=${PYRT_DPF}/utils/symbols/${format}.version)
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} PREFIX "" SUFFIX ${suffix}
                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${format}/${folder})
endfunction()

set(layouts pyrt-mono pyrt-stereo)
set(counts 1 2)
foreach(name channels IN ZIP_LISTS layouts counts)
  add_plugin(${name} ${channels} lv2 ${name}.lv2 .so)
  add_plugin(${name} ${channels} vst3 ${name}.vst3/Contents/${CMAKE_SYSTEM_PROCESSOR}-linux .so)
  add_plugin(${name} ${channels} clap "" .clap)
  add_dependencies(${name}-lv2 lv2_ttl_generator)
  add_custom_command(
    TARGET ${name}-lv2 POST_BUILD VERBATIM
    COMMAND ${CMAKE_COMMAND} -DGENERATOR=$<TARGET_FILE:lv2_ttl_generator> -DPLUGIN=$<TARGET_FILE:${name}-lv2>
            -P ${CMAKE_CURRENT_SOURCE_DIR}/lv2_describe.cmake)
endforeach()

foreach(format lv2 vst3 clap)
  install(DIRECTORY ${PROJECT_BINARY_DIR}/${format}/ DESTINATION .${format} USE_SOURCE_PERMISSIONS)
endforeach()

# Only the tests ask for this.
add_library(clap_host MODULE EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/tests/plugin/clap_host.cpp)
target_include_directories(clap_host SYSTEM PRIVATE ${PYRT_DPF}/distrho/src)
target_compile_options(clap_host PRIVATE ${warnings})
target_link_libraries(clap_host PRIVATE ${CMAKE_DL_LIBS})
set_target_properties(clap_host PROPERTIES CXX_VISIBILITY_PRESET default
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
