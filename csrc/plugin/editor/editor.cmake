# The editor: DPF's window library, our drawing code, and pyrt_add_editor() to put both in a plugin.
set(OpenGL_GL_PREFERENCE LEGACY)

set(dgl ${PYRT_DPF}/dgl/src)
set(widgets Application ApplicationPrivateData Color Geometry ImageBase
            SubWidget SubWidgetPrivateData TopLevelWidget TopLevelWidgetPrivateData Widget WidgetPrivateData
            Window WindowPrivateData EventHandlers)
list(TRANSFORM widgets REPLACE ".+" "#include \"${dgl}/\\0.cpp\"\n")
string(JOIN "" widgets ${widgets})
# As one file, they compile several times faster.
file(CONFIGURE OUTPUT dgl_widgets.cpp CONTENT "${widgets}")
add_library(pyrt_dgl STATIC ${CMAKE_CURRENT_BINARY_DIR}/dgl_widgets.cpp ${dgl}/OpenGL.cpp ${dgl}/NanoVG.cpp
                            ${dgl}/Resources.cpp)
target_include_directories(pyrt_dgl SYSTEM PUBLIC ${PYRT_DPF}/dgl ${dgl}/nanovg
                           PRIVATE ${dgl}/pugl-upstream/include)
# Without HAVE_OPENGL, DPF leaves the editor out and does not say so.
target_compile_definitions(pyrt_dgl PUBLIC DGL_OPENGL HAVE_OPENGL HAVE_DGL DGL_FILE_BROWSER_DISABLED)
target_compile_options(pyrt_dgl PRIVATE -w)

if(APPLE)
  enable_language(OBJCXX)
  target_sources(pyrt_dgl PRIVATE ${dgl}/pugl.mm)
  target_compile_definitions(pyrt_dgl PUBLIC GL_SILENCE_DEPRECATION)
  target_link_libraries(pyrt_dgl PUBLIC "-framework Cocoa" "-framework CoreVideo" "-framework OpenGL")
elseif(WIN32)
  target_sources(pyrt_dgl PRIVATE ${dgl}/pugl.cpp)
  target_link_libraries(pyrt_dgl PUBLIC opengl32 gdi32 comdlg32 dwmapi)
else()
  find_package(OpenGL REQUIRED)
  find_package(X11 REQUIRED COMPONENTS Xcursor Xext Xrandr)
  target_sources(pyrt_dgl PRIVATE ${dgl}/pugl.cpp)
  target_compile_definitions(pyrt_dgl PUBLIC HAVE_X11 HAVE_XCURSOR HAVE_XEXT HAVE_XRANDR HAVE_XSYNC)
  target_link_libraries(pyrt_dgl PUBLIC OpenGL::GL X11::X11 X11::Xcursor X11::Xext X11::Xrandr)
endif()

include(${CMAKE_CURRENT_LIST_DIR}/presets.cmake)
pyrt_write_presets(${PROJECT_SOURCE_DIR}/pyrt/_presets ${CMAKE_CURRENT_BINARY_DIR}/generated/presets.inc)

set(parts controls editor field menu parse pen presets readouts settings waveform)
list(TRANSFORM parts REPLACE ".+" "${CMAKE_CURRENT_LIST_DIR}/\\0.cpp")
add_library(pyrt_editor STATIC ${parts})
target_include_directories(pyrt_editor PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
target_compile_options(pyrt_editor PRIVATE ${PYRT_WARNINGS})
get_target_property(editor_warnings pyrt_editor COMPILE_OPTIONS)
list(REMOVE_ITEM editor_warnings -Wstrict-prototypes)
target_link_libraries(pyrt_editor PUBLIC pyrt_dgl pyrt_core)
set_target_properties(pyrt_editor PROPERTIES COMPILE_OPTIONS "${editor_warnings}")
set_target_properties(pyrt_dgl pyrt_editor PROPERTIES POSITION_INDEPENDENT_CODE ON)

function(pyrt_add_editor target format)
  set(glue ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/ui.cpp)
  target_sources(${target} PRIVATE ${glue})
  # It only passes calls on, and is compiled for each plugin in each format.
  set_source_files_properties(${glue} PROPERTIES COMPILE_OPTIONS -O0)
  target_compile_definitions(${target} PRIVATE PYRT_EDITOR=1)
  target_link_libraries(${target} PRIVATE pyrt_editor)
endfunction()
