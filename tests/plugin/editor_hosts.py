"""Other people's hosts with the editor open, for test_editor.py: editor_hosts.py lv2|vst3 PLUGIN SOUND.

Each loops SOUND, raw mono floats at 44.1 kHz, through the plugin and prints the output's peak, until its own
input ends.
"""

import ctypes
import subprocess
import sys
import threading
import time

import numpy as np

RATE = 44100
REPORT_SECONDS = 0.05


def vst3(path, sound, done):
    import pedalboard

    # pedalboard asks for a window manager's properties, and Xlib ends the process when there is none.
    ignore = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)(lambda *_: 0)
    ctypes.CDLL("libX11.so.6").XSetErrorHandler(ignore)
    plugin = pedalboard.load_plugin(path)
    block = np.tile(sound[: int(RATE * REPORT_SECONDS) // 100 * 100], (2, 1))
    plugin(block, RATE)

    def play():
        while not done.wait(REPORT_SECONDS):
            print("peak", np.abs(plugin(block, RATE, reset=False)).max(initial=0), flush=True)

    player = threading.Thread(target=play)
    player.start()
    plugin.show_editor(done)
    player.join()


def lv2(uri, sound, done):
    import jack

    client = jack.Client("player", no_start_server=True)
    send, back = client.outports.register("send"), client.inports.register("back")
    peaks = [0.0]

    @client.set_process_callback
    def play(count):
        send.get_array()[:] = sound[(len(peaks) * count + np.arange(count)) % len(sound)]
        peaks.append(np.abs(back.get_array()).max())

    command = ["jalv.gtk3", "--no-menu", "--jack-name", "plugin", uri]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=sys.stderr) as jalv, client:
        try:
            while not done.wait(REPORT_SECONDS):
                try:
                    if not back.connections:
                        client.connect(send, "plugin:lv2_audio_in_1")
                        client.connect("plugin:lv2_audio_out_1", back)
                except jack.JackError:  # jalv has not started yet
                    time.sleep(REPORT_SECONDS)
                print("peak", peaks[-1], flush=True)
        finally:
            jalv.terminate()


if __name__ == "__main__":
    ended = threading.Event()
    threading.Thread(target=lambda: (sys.stdin.read(), ended.set()), daemon=True).start()
    {"lv2": lv2, "vst3": vst3}[sys.argv[1]](sys.argv[2], np.fromfile(sys.argv[3], np.float32), ended)
