-- Saves a project: kicks through the plugin, with some values set and Output automated.
-- A second track is silent, and has its controls moved to three quarters of their range.
local folder, kind, name, channels = arg[1], ARDOUR.PluginType[arg[2]], arg[3], tonumber(arg[4])

AudioEngine:set_backend("None (Dummy)", "", "")
local session = create_session(folder, "project", 48000)
local track = session:new_audio_track(channels, channels, nil, 1, "kick", ARDOUR.PresentationInfo.max_order,
                                      ARDOUR.TrackMode.Normal, true):front()
-- Otherwise the track grows to eight outputs, and the master does not get the main pair.
if name == "pyrt stems" then track:set_strict_io(true) end
track:add_processor_by_index(ARDOUR.LuaAPI.new_luaproc(session, "Kicks"), 0, nil, true)
local processor = ARDOUR.LuaAPI.new_plugin(session, name, kind, "")
assert(not processor:isnil(), "Ardour does not find " .. name)
track:add_processor_by_index(processor, 1, nil, true)

local function control(label)
  local plugin, inputs = processor:to_insert():plugin(0), 0
  for port = 0, plugin:parameter_count() - 1 do
    if plugin:parameter_is_control(port) then
      if plugin:parameter_label(port) == label then return inputs end
      inputs = inputs + 1
    end
  end
  error("no control " .. label)
end

-- With equal faders the sound does not depend on the split, which may improve from one release to the next.
for label, value in pairs({ Tone = 6, Transient = 6, Noise = 6, Atoms = 16, Sensitivity = 0.75 }) do
  ARDOUR.LuaAPI.set_processor_param(processor, control(label), value)
end

local _, events = ARDOUR.LuaAPI.plugin_automation(processor, control("Output"))
events:add(Temporal.timepos_t(0), 0, false, false)
events:add(Temporal.timepos_t(40000), 0, false, false)
events:add(Temporal.timepos_t(44000), -24, false, false)
processor:to_automatable():automation_control(
  Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0,
                   processor:to_insert():plugin(0):nth_parameter(control("Output"), false)), false)
  :set_automation_state(ARDOUR.AutoState.Play)

local silent = session:new_audio_track(channels, channels, nil, 1, "moved", ARDOUR.PresentationInfo.max_order,
                                       ARDOUR.TrackMode.Normal, true):front()
local moved = ARDOUR.LuaAPI.new_plugin(session, name, kind, "")
silent:add_processor_by_index(moved, 0, nil, true)
local plugin, inputs = moved:to_insert():plugin(0), 0
for port = 0, plugin:parameter_count() - 1 do
  if plugin:parameter_is_control(port) then
    local _, found = plugin:get_parameter_descriptor(port, ARDOUR.ParameterDescriptor())
    local range = found[2]
    local value = range.lower + 0.75 * (range.upper - range.lower)
    if plugin:parameter_is_input(port) and plugin:parameter_label(port) ~= "hidden" then
      local whole = range.toggled or range.integer_step
      ARDOUR.LuaAPI.set_processor_param(moved, inputs, whole and math.floor(value + 0.5) or value)
    end
    inputs = inputs + 1
  end
end

sleep(0.3) -- the plugin gets its values with a block
session:save_state("", false, false, false, false, false)
close_session()
