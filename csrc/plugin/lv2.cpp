/* DPF's LV2 entry, made to need no feature of the host. DPF asks for options and a URID map only to learn the
   block size, which the engine has no use for, and simple hosts such as lv2apply offer neither. Only MIDI
   needs the host's map. */
#define lv2_descriptor dpf_lv2_descriptor
#include "MendedPluginMain.cpp"
#undef lv2_descriptor

namespace {

#if PYRT_NOTES
LV2_URID_Map *find_map(const LV2_Feature *const *features) {
    for (; features && *features; features++)
        if (!std::strcmp((*features)->URI, LV2_URID__map))
            return static_cast<LV2_URID_Map *>((*features)->data);
    d_stderr("pyrt notes needs a host with the feature " LV2_URID__map);
    return nullptr;
}
#else
LV2_URID_Map *find_map(const LV2_Feature *const *) {
    static LV2_URID_Map map = {nullptr, [](LV2_URID_Map_Handle, const char *) { return LV2_URID(1); }};
    return &map;
}
#endif

LV2_Handle instantiate(const LV2_Descriptor *self, double rate, const char *path,
                       const LV2_Feature *const *offered) {
    LV2_URID_Map *const map = find_map(offered);
    if (!map)
        return nullptr;
    const int32_t any_block = 4096;
    const LV2_URID key = map->map(map->handle, LV2_BUF_SIZE__nominalBlockLength);
    const LV2_URID type = map->map(map->handle, LV2_ATOM__Int);
    LV2_Options_Option options[] = {{LV2_OPTIONS_INSTANCE, 0, key, sizeof any_block, type, &any_block}, {}};
    const LV2_Feature has_map = {LV2_URID__map, map};
    const LV2_Feature has_options = {LV2_OPTIONS__options, options};
    const LV2_Feature *const features[] = {&has_map, &has_options, nullptr};
    return DISTRHO_NAMESPACE::lv2_instantiate(self, rate, path, features);
}

/* The editor finds the plugin through direct access. DPF's other extensions need the features above. */
const void *extension(const char *uri) {
    return std::strstr(uri, "direct-access") ? DISTRHO_NAMESPACE::lv2_extension_data(uri) : nullptr;
}

} // namespace

DISTRHO_PLUGIN_EXPORT const LV2_Descriptor *lv2_descriptor(uint32_t index) {
    static const LV2_Descriptor descriptor = [] {
        LV2_Descriptor changed = *dpf_lv2_descriptor(0);
        changed.instantiate = instantiate;
        changed.extension_data = extension;
        return changed;
    }();
    return index == 0 ? &descriptor : nullptr;
}
