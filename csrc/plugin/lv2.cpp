/* DPF's LV2 entry, made to need no feature of the host. DPF asks for options and a URID map only to learn the
   block size, which the engine has no use for, and simple hosts such as lv2apply offer neither. */
#define lv2_descriptor dpf_lv2_descriptor
#include "DistrhoPluginMain.cpp"
#undef lv2_descriptor

namespace {

LV2_URID map_uri(LV2_URID_Map_Handle, const char *) { return 1; }

LV2_Handle instantiate(const LV2_Descriptor *self, double rate, const char *path,
                       const LV2_Feature *const *) {
    static const int32_t any_block = 4096;
    static LV2_URID_Map map = {nullptr, map_uri};
    static LV2_Options_Option options[] = {{LV2_OPTIONS_INSTANCE, 0, 1, sizeof any_block, 1, &any_block}, {}};
    static const LV2_Feature has_map = {LV2_URID__map, &map};
    static const LV2_Feature has_options = {LV2_OPTIONS__options, options};
    static const LV2_Feature *const features[] = {&has_map, &has_options, nullptr};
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
