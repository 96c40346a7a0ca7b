# What depends on the operating system: which formats are built, and how a plugin is linked and named.
if(WIN32 OR APPLE)
  set(PYRT_FORMATS vst3 clap)
else()
  set(PYRT_FORMATS lv2 vst3 clap)
endif()
set(PYRT_SYMBOLS ${PYRT_DPF}/utils/symbols)

# The binary goes to `folder` under the format's own.
function(pyrt_place_plugin target name format folder suffix)
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} PREFIX "" SUFFIX "${suffix}"
                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${format}/${folder})
endfunction()

function(pyrt_windows_plugin target name format)
  string(TOLOWER ${CMAKE_SYSTEM_PROCESSOR} processor)
  string(REPLACE amd64 x86_64 processor ${processor})
  set(folder_vst3 ${name}.vst3/Contents/${processor}-win)
  pyrt_place_plugin(${target} ${name} ${format} "${folder_${format}}" .${format})
  target_sources(${target} PRIVATE ${PYRT_SYMBOLS}/${format}.def)
  target_link_options(${target} PRIVATE $<$<CONFIG:Release>:-s>)
  # Otherwise windows.h brings a winsock.h that clashes with the one that DPF includes.
  target_compile_definitions(${target} PRIVATE WIN32_LEAN_AND_MEAN)
endfunction()

# Both formats are bundles there.
function(pyrt_macos_plugin target name format)
  pyrt_place_plugin(${target} ${name} ${format} ${name}.${format}/Contents/MacOS "")
  target_link_options(${target} PRIVATE LINKER:-exported_symbols_list,${PYRT_SYMBOLS}/${format}.exp)
  configure_file(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/Info.plist.in
                 ${PROJECT_BINARY_DIR}/${format}/${name}.${format}/Contents/Info.plist @ONLY)
endfunction()

function(pyrt_linux_plugin target name format)
  set(folder_lv2 ${name}.lv2)
  set(folder_vst3 ${name}.vst3/Contents/${CMAKE_SYSTEM_PROCESSOR}-linux)
  set(suffix .so)
  if(format STREQUAL clap)
    set(suffix .clap)
  endif()
  pyrt_place_plugin(${target} ${name} ${format} "${folder_${format}}" ${suffix})
  target_link_libraries(${target} PRIVATE ${CMAKE_DL_LIBS} pthread)
  set(exports ${PYRT_SYMBOLS}/${format}.version)
  if(format STREQUAL lv2)
    set(exports ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/lv2.version)
  endif()
  target_link_options(${target} PRIVATE LINKER:--no-undefined LINKER:--version-script=${exports})
endfunction()

function(pyrt_platform_plugin target name format)
  if(WIN32)
    pyrt_windows_plugin(${target} ${name} ${format})
  elseif(APPLE)
    pyrt_macos_plugin(${target} ${name} ${format})
  else()
    pyrt_linux_plugin(${target} ${name} ${format})
  endif()
endfunction()
