# Copies DPF 1.6's CLAP and VST3 sources to ${mended_dpf}, and opens them to clap.cpp and vst3.cpp.
set(mended_dpf ${CMAKE_CURRENT_BINARY_DIR}/mended-dpf)

function(mend old new)
  string(FIND "${text}" "${old}" place)
  if(place EQUAL -1)
    message(FATAL_ERROR "The plugin needs DPF 1.6, as in Debian 12's dpf-source: ${PYRT_DPF} lacks \"${old}\"")
  endif()
  string(REPLACE "${old}" "${new}" text "${text}")
  set(text "${text}" PARENT_SCOPE)
endfunction()

# An unchanged copy keeps its date, so nothing is rebuilt.
function(save_mended path)
  file(WRITE ${mended_dpf}/draft "${text}")
  configure_file(${mended_dpf}/draft ${mended_dpf}/${path} COPYONLY)
endfunction()

# It includes the sources that lie beside it.
configure_file(${PYRT_DPF}/distrho/DistrhoPluginMain.cpp ${mended_dpf}/MendedPluginMain.cpp COPYONLY)

file(READ ${PYRT_DPF}/distrho/src/DistrhoPluginCLAP.cpp text)
mend("    void onMainThread()" "    void* plugin() const { return fPlugin.getInstancePointer(); }\n    void onMainThread()")
# A host that is not playing must still hear of the editor's changes.
mend("fEventQueue.addEventFromUI(ev);" "fEventQueue.addEventFromUI(ev); requestFlush(fHost);")
save_mended(src/DistrhoPluginCLAP.cpp)

file(READ ${PYRT_DPF}/distrho/src/DistrhoPluginVST3.cpp text)
mend("class PluginVst3\n{" "#include \"vst3_contract.h\"\nclass PluginVst3\n{\n    friend struct Vst3Contract;")
mend("processor->vst3->process(data)" "Vst3Contract::process(*processor->vst3, *data)")
mend("processor->vst3->getTailSamples()" "Vst3Contract::tail(*processor->vst3)")
mend("processor->vst3->getLatencySamples()" "Vst3Contract::latency(*processor->vst3)")
mend("vst3->setState(stream)" "Vst3Contract::load(*vst3, stream)")
mend("return vst3->setParameterNormalized(" "return Vst3Contract::edit(*vst3, ")
mend("v3_cpp_obj(fComponentHandler)->perform_edit(fComponentHandler, rindex, normalized)"
     "Vst3Contract::reportEdit(*this, rindex, normalized)")
# DPF sends the host the old latency.
mend("fLastKnownLatency = latency;"
     "fCachedParameterValues[kVst3InternalParameterLatency] = fLastKnownLatency = latency;")
# A stream may move only a few bytes a call.
mend("orig = buffer[read];" "orig = '\\xff';")
mend("const_cast<char*>(buffer), size - wrtntotal" "const_cast<char*>(buffer) + wrtntotal, size - wrtntotal")
save_mended(src/DistrhoPluginVST3.cpp)
