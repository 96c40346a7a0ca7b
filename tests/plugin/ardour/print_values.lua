-- Opens a project, and prints a line for each control of each track's plugin.
AudioEngine:set_backend("None (Dummy)", "", "")
local session = load_session(arg[1], "project")
sleep(0.3)
for track, place in pairs({ kick = 1, moved = 0 }) do
  local processor = session:route_by_name(track):nth_plugin(place)
  local plugin, inputs = processor:to_insert():plugin(0), 0
  for port = 0, plugin:parameter_count() - 1 do
    if plugin:parameter_is_control(port) then
      local value = ARDOUR.LuaAPI.get_processor_param(processor, inputs)
      print(string.format("control %s: %s = %.3f", track, plugin:parameter_label(port), value))
      inputs = inputs + 1
    end
  end
end
close_session()
