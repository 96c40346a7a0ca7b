/* The Windows CLAP's editor opens in a host's window, draws, and takes a drag: test_clap_editor CLAP */
#include "clap/ext/gui.h"
#include "clap/ext/params.h"
#include "host.h"
#include <GL/gl.h>

enum { GRID = 32, DRAG = 24, PATIENCE = 50 };
static const char *clap_path;

/* How often the colour changes down the middle of the editor. It is read from OpenGL, which GetPixel does
   not see under wine. */
static int colour_changes(HWND editor, int width, int height) {
    uint32_t *column = test_memory(height, sizeof *column);
    HDC device = GetDC(editor);
    HGLRC context = wglCreateContext(device);
    CHECK(wglMakeCurrent(device, context));
    glReadBuffer(GL_BACK);
    glReadPixels(width / 2, 0, 1, height, GL_RGBA, GL_UNSIGNED_BYTE, column);
    wglMakeCurrent(NULL, NULL);
    wglDeleteContext(context);
    ReleaseDC(editor, device);
    int changes = 0;
    for (int y = 1; y < height; y++)
        changes += column[y] != column[y - 1];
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
    RegisterClassA(&(WNDCLASSA){.lpfnWndProc = DefWindowProcA, .lpszClassName = "host"});
    HWND window = CreateWindowA("host", "", WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN, 0, 0, width, height,
                                NULL, NULL, NULL, NULL);
    CHECK(gui->set_parent(plugin, &(clap_window_t){.api = CLAP_WINDOW_API_WIN32, .win32 = window}));
    CHECK(gui->show(plugin));
    HWND editor = GetWindow(window, GW_CHILD);
    CHECK(editor != NULL);

    const int drawn = 10;
    CHECK(colour_changes(editor, width, height) < drawn); /* no message has asked it to paint */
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
