/* The Windows CLAP's editor opens in a host's window, draws, and takes a drag: test_clap_editor CLAP */
#include "clap/ext/gui.h"
#include "clap/ext/params.h"
#include "host.h"

enum { GRID = 32, DRAG = 24, PATIENCE = 50 };
static const char *clap_path;

/* How often the colour changes along the points of a grid, as the screen shows them. */
static int colour_changes(HWND window, int width, int height) {
    HDC screen = GetDC(window);
    COLORREF last = GetPixel(screen, 0, 0);
    int changes = 0;
    for (int y = 0; y < height; y += GRID) {
        for (int x = 0; x < width; x += GRID) {
            COLORREF colour = GetPixel(screen, x, y);
            changes += colour != last;
            last = colour;
        }
    }
    ReleaseDC(window, screen);
    return changes;
}

/* Up and to the right, to move a fader that lies either way. The block carries the news to the host. */
static void drag(HWND editor, int x, int y) {
    SendMessageA(editor, WM_MOUSEMOVE, 0, MAKELPARAM(x, y));
    SendMessageA(editor, WM_LBUTTONDOWN, MK_LBUTTON, MAKELPARAM(x, y));
    SendMessageA(editor, WM_MOUSEMOVE, MK_LBUTTON, MAKELPARAM(x + DRAG, y - DRAG));
    SendMessageA(editor, WM_LBUTTONUP, 0, MAKELPARAM(x + DRAG, y - DRAG));
    float silence[CHANNELS] = {0};
    host_process(silence, silence, 1, 1);
}

static void the_editor_draws_and_a_drag_reaches_the_host(void) {
    const clap_plugin_t *plugin = host_open(clap_path);
    const clap_plugin_gui_t *gui = plugin->get_extension(plugin, CLAP_EXT_GUI);
    uint32_t width, height;
    if (!CHECK(gui && gui->create(plugin, CLAP_WINDOW_API_WIN32, false)) ||
        !CHECK(gui->get_size(plugin, &width, &height)))
        return;
    HWND window = CreateWindowA("STATIC", "", WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN, 0, 0, width, height,
                                NULL, NULL, NULL, NULL);
    CHECK(gui->set_parent(plugin, &(clap_window_t){.api = CLAP_WINDOW_API_WIN32, .win32 = window}));
    CHECK(gui->show(plugin));
    HWND editor = GetWindow(window, GW_CHILD);
    CHECK(editor != NULL);

    const int drawn = 20;
    for (int i = 0; i < PATIENCE && colour_changes(editor, width, height) < drawn; i++)
        host_idle(100);
    CHECK(colour_changes(editor, width, height) >= drawn);

    /* From the bottom, where the controls are, until one moves. */
    for (int y = height - GRID; y > DRAG && !host_news().changes; y -= GRID)
        for (int x = GRID; x < (int)width && !host_news().changes; x += GRID)
            drag(editor, x, y);
    const host_heard heard = host_news();
    CHECK(heard.changes > 0);
    CHECK(heard.gestures_begun > 0 && heard.gestures_ended == heard.gestures_begun);
    const clap_plugin_params_t *params = plugin->get_extension(plugin, CLAP_EXT_PARAMS);
    double value = NAN;
    CHECK(params->get_value(plugin, heard.last_param, &value) && value == heard.last_value);

    gui->destroy(plugin);
    CHECK(GetWindow(window, GW_CHILD) == NULL);
    DestroyWindow(window);
    host_close();
}

int main(int count, char **words) {
    if (count < 2)
        return EXIT_FAILURE;
    clap_path = words[1];
    RUN(the_editor_draws_and_a_drag_reaches_the_host);
    return exit_status();
}
