# Has DPF write the Turtle files of the LV2 binary PLUGIN to BUNDLE, then removes the features that lv2.cpp does without,
# lets a host leave the sidechain, the stems and the later controls unconnected, and sets the version to MINOR and MICRO.
get_filename_component(name "${PLUGIN}" NAME_WE)
execute_process(COMMAND ${EMULATOR} "${GENERATOR}" "${PLUGIN}" WORKING_DIRECTORY "${BUNDLE}" OUTPUT_QUIET
                COMMAND_ERROR_IS_FATAL ANY)
file(READ "${BUNDLE}/${name}.ttl" text)
if(text MATCHES "midi:MidiEvent")
  set(needs "    lv2:requiredFeature <http://lv2plug.in/ns/ext/urid#map> ;\n\n")
endif()
string(REGEX REPLACE " *lv2:requiredFeature[^;]*;\n+" "${needs}" text "${text}")
string(REGEX REPLACE " *(lv2:extensionData|opts:supportedOption)[^;]*;\n+" "" text "${text}")
string(REPLACE "lv2:isSideChain;" "lv2:isSideChain, lv2:connectionOptional ;" text "${text}")
# A plugin may gain only optional ports. These came after 0.2.0.
string(REGEX MATCH "lv2:symbol \"stage_latency\".*" later "${text}")
if(later)
  string(REGEX REPLACE "lv2:index [0-9]+ ;" "\\0\n        lv2:portProperty lv2:connectionOptional ;" optional "${later}")
  string(REPLACE "${later}" "${optional}" text "${text}")
endif()
string(REGEX REPLACE "lv2:minorVersion [0-9]+" "lv2:minorVersion ${MINOR}" text "${text}")
string(REGEX REPLACE "lv2:microVersion [0-9]+" "lv2:microVersion ${MICRO}" text "${text}")
# LV2 has its own word for this.
string(REPLACE "kxstudio.sf.net/ns/lv2ext/props#NonAutomatable" "lv2plug.in/ns/ext/port-props#notAutomatic" text "${text}")
file(WRITE "${BUNDLE}/${name}.ttl" "${text}")
