# Copies the wrappers of Debian 12's DPF to ${mended_dpf}, mends them, and opens them to clap.cpp and vst3.cpp.
set(mended_dpf ${CMAKE_CURRENT_BINARY_DIR}/mended-dpf)

function(mend old new)
  string(FIND "${text}" "${old}" place)
  if(place EQUAL -1)
    message(FATAL_ERROR "The plugin needs the DPF of Debian 12's dpf-source 1.6+ds-2, which the plugins' source archive "
                        "includes. Upstream's current DPF does not work. ${PYRT_DPF} lacks \"${old}\"")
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
# 0 is a timer's id like any other, and a host may show or hide the editor twice.
mend("fTimerId(0)" "fTimerId(CLAP_INVALID_ID)")
mend("fTimerId = 0;" "fTimerId = CLAP_INVALID_ID;")
mend("if (fTimerId != 0)" "")
mend("fHostTimer->unregister_timer(" "if (fTimerId != CLAP_INVALID_ID) fHostTimer->unregister_timer(")
mend("fHostTimer->register_timer(" "if (fTimerId == CLAP_INVALID_ID) fHostTimer->register_timer(")
# A host asks whether the editor resizes, and restores its size, before there is a window.
mend("if (canResize())" "if (fUI != nullptr)")
mend("bool canResize() const noexcept\n    {"
     "uint32_t fFirstWidth = 0, fFirstHeight = 0;\n    bool canResize() const noexcept\n    {\n        if (fUI == nullptr) return true;")
mend("bool setSizeFromHost(uint32_t width, uint32_t height)\n    {"
     "bool setSizeFromHost(uint32_t width, uint32_t height)\n    {
        if (fUI == nullptr) { fFirstWidth = width; fFirstHeight = height; return true; }")
mend("double scaleFactor = fScaleFactor;"
     "if (fFirstWidth) { *width = fFirstWidth; *height = fFirstHeight; return true; }
        double scaleFactor = fScaleFactor;")
mend("fHostGui->resize_hints_changed(fHost);"
     "if (fFirstWidth) { setSizeFromHost(fFirstWidth, fFirstHeight); } fHostGui->resize_hints_changed(fHost);")
save_mended(src/DistrhoPluginCLAP.cpp)

file(READ ${PYRT_DPF}/distrho/src/DistrhoPluginVST3.cpp text)
mend("class PluginVst3\n{"
     "#include \"vst3_contract.h\"\nclass PluginVst3\n{\n    friend struct Vst3Contract;\n    Vst3Edit fEdits[PYRT_CONTROL_COUNT];")
mend("processor->vst3->process(data)" "Vst3Contract::process(*processor->vst3, *data)")
mend("processor->vst3->getTailSamples()" "Vst3Contract::tail(*processor->vst3)")
mend("processor->vst3->getLatencySamples()" "Vst3Contract::latency(*processor->vst3)")
mend("vst3->setState(stream)" "Vst3Contract::load(*vst3, stream)")
mend("return vst3->setParameterNormalized(" "return Vst3Contract::edit(*vst3, ")
mend("vst3->getParameterNormalized(" "Vst3Contract::value(*vst3, ")
mend("v3_cpp_obj(fComponentHandler)->perform_edit(fComponentHandler, rindex, normalized)"
     "Vst3Contract::reportEdit(*this, rindex, normalized)")
# Some hosts read the SDK's version, and know only Steinberg's form.
mend("Travesty 3.7.4" "VST 3.7.4")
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
