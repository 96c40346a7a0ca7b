# Copies DPF 1.6's wrappers to ${mended_dpf}, mends them, and opens them to clap.cpp and vst3.cpp.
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
# A note without an id has -1. With DPF's 0, the end of one note would end the next in a legato too.
foreach(edge on off)
  mend("event.note_${edge}.pitch = data[1];" "event.note_${edge}.pitch = data[1]; event.note_${edge}.note_id = -1;")
endforeach()
# A host may take no events, which is no reason to print on the audio thread.
mend("DISTRHO_CUSTOM_SAFE_ASSERT_ONCE_RETURN(\"MIDI output unsupported\", fHostEventOutputHandle != nullptr, false)"
     "if (!fHostEventOutputHandle) return false")
save_mended(src/DistrhoPluginVST3.cpp)

file(READ ${PYRT_DPF}/distrho/src/DistrhoPluginLV2.cpp text)
# A block with no events must still leave an empty sequence.
mend("fEventsOutData.endRun();"
     "if (fEventsOutData.port) { fEventsOutData.initIfNeeded(fURIDs.atomSequence); } fEventsOutData.endRun();")
# The sequence's own header and each event's padding take room too.
mend("capacity = port->atom.size;" "capacity = port->atom.size < 8 ? 0 : (port->atom.size - 8) & ~7u;")
save_mended(src/DistrhoPluginLV2.cpp)
