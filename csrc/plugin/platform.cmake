# What depends on the operating system: which formats are built, and how a plugin is linked and named.
set(PYRT_FORMATS lv2 vst3 clap)

function(pyrt_platform_plugin target name format)
  set(folder_lv2 ${name}.lv2)
  set(folder_vst3 ${name}.vst3/Contents/${CMAKE_SYSTEM_PROCESSOR}-linux)
  set(suffix .so)
  if(format STREQUAL clap)
    set(suffix .clap)
  endif()
  target_link_libraries(${target} PRIVATE ${CMAKE_DL_LIBS} pthread)
  target_link_options(${target} PRIVATE LINKER:--no-undefined
                      LINKER:--version-script=${PYRT_DPF}/utils/symbols/${format}.version)
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} PREFIX "" SUFFIX ${suffix}
                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${format}/${folder_${format}})
endfunction()
