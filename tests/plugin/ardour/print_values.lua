-- Opens a project, and prints a line for each control of the plugin.
AudioEngine:set_backend("None (Dummy)", "", "")
local processor = load_session(arg[1], "project"):route_by_name("kick"):nth_plugin(1)
local plugin, inputs = processor:to_insert():plugin(0), 0
sleep(0.3)
for port = 0, plugin:parameter_count() - 1 do
  if plugin:parameter_is_control(port) then
    local value = ARDOUR.LuaAPI.get_processor_param(processor, inputs)
    print(string.format("control %s = %.3f", plugin:parameter_label(port), value))
    inputs = inputs + 1
  end
end
close_session()
