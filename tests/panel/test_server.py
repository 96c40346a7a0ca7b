"""The panel's server, as its page and the command line use it."""

import json
import re
import shlex
import socket
import struct
import threading
from contextlib import ExitStack

import numpy as np
import pytest
import soundfile
from panel_server_support import HOST, KICK, get, next_of, socket_to, stream_of

import pyrt
from pyrt._osc.packet import Message, decode, encode
from pyrt.cli import build_parser, main


def test_hello_describes_the_engine():
    engine = pyrt.Engine(48000, 1, frame=512, pitch=2)
    with stream_of(engine) as stream, socket_to(stream) as page:
        hello = json.loads(page.recv(5))
    assert hello["values"] == engine.params
    assert [param["name"] for param in hello["params"]] == list(engine.params)
    assert hello["presets"]["tight"] == pyrt.load_preset("tight")
    assert "frame" not in hello["presets"]["stage"]
    assert hello["info"]["fixed"] == {"frame": 512}
    assert hello["info"]["latency_ms"] == pytest.approx(engine.latency / 48)


def test_the_fields_of_a_version_1_view_stay_where_they_were_released():
    released = {
        "time": 0,
        "column_length": 8,
        "onsets": 12,
        "columns": 16,
        "atom_count": 1296,
        "atom_hz": 1300,
    }
    released |= {"atom_level": 1428, "key_level": 1556, "duck_gain": 1584, "note": 1612}
    with stream_of(pyrt.Engine(48000, 1, focus="kick")) as stream, socket_to(stream) as page:
        hello = next_of(page, "hello")
    assert hello["version"] == 1
    assert hello["view"]["offsets"].items() >= released.items()
    assert hello["values"]["focus"] == 1


def test_a_change_by_either_hand_reaches_the_other_and_a_wrong_one_sets_nothing():
    engine = pyrt.Engine(48000, 1)
    with stream_of(engine) as stream, socket_to(stream) as page, socket.socket(type=socket.SOCK_DGRAM) as osc:
        osc.settimeout(5)
        osc.connect((HOST, stream.osc_port))
        next_of(page, "hello")
        osc.send(encode(Message("/pyrt/subscribe", [])))
        osc.send(encode(Message("/pyrt/noise_db", [-6.0])))
        assert next_of(page, "values")["values"] == {"noise_db": -6}
        page.send(json.dumps({"type": "set", "values": {"pitch": 3, "bypass": 1}}))
        assert ("/pyrt/pitch", [3.0]) in (decode(osc.recv(999))[:2] for _ in range(500))
        before = engine.params
        wrong = [{"mix": 0, "pitch": 99}, {"frame": 256}, {"self": 1}, {"mix": float("nan")}, {"mix": []}, 3]
        for message in [*(json.dumps({"type": "set", "values": v}) for v in wrong), "{", "[" * 9000, b"\0"]:
            page.send(message)
            assert next_of(page, "error")["message"]
        assert engine.params == before


def test_four_panels_see_the_kick_and_change_no_sample(tmp_path):
    def take(name, **options):
        return stream_of(pyrt.Engine(48000, 1, pitch=2), record=tmp_path / name, seconds=1.2, **options)

    with take("none.wav", panel_port=None) as plain, take("four.wav") as watched, ExitStack() as opened:
        assert plain.panel_port is None
        for page in [opened.enter_context(socket_to(watched)) for _ in range(4)]:
            layout = next_of(page, "hello")["view"]
            at, size = layout["offsets"]["columns"], layout["size"]

            def loud(views, at=at, size=size):
                assert len(views) % size == 0
                return 0.2 < max(struct.unpack_from("<320f", views, at)) < 1

            next_of(page, "views", loud)
            assert next_of(page, "stats", lambda stats: stats["note"])["note"]["name"] == "A1"
        assert plain.wait(10) and watched.wait(10)
    none, four = (soundfile.read(tmp_path / name)[0] for name in ("none.wav", "four.wav"))
    assert none.any() and np.array_equal(none, four)


def test_a_browser_gets_the_page_and_each_file_that_it_names():
    with stream_of(pyrt.Engine(48000, 1)) as stream:
        status, page, headers = get(stream, "/", Accept="text/html,*/*;q=0.8")
        assert (status, headers.get_content_type()) == (200, "text/html")
        assert "default-src 'none'" in headers["Content-Security-Policy"]
        assert get(stream, "/?HTML")[1] == page
        assert {get(stream, f"/{path}")[0] for path in re.findall(r'"/?(page/[^"]+)', page.decode())} == {200}


def test_a_taken_port_is_named_and_leaves_nothing_running():
    engine, threads = pyrt.Engine(48000, 1), set(threading.enumerate())
    with socket.create_server((HOST, 0)) as taken, pytest.raises(OSError, match=r"panel port \d+ is in use"):
        stream_of(engine, panel_port=taken.getsockname()[1]).start()
    assert set(threading.enumerate()) <= threads
    with pytest.raises(ValueError, match="panel_port must be"):
        stream_of(engine, panel_port=True)


def test_the_demo_names_a_command_that_serves_the_panel(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("pyrt.cli.commands.demo.synthesize_input", lambda _: np.c_[KICK, KICK])  # for speed
    assert main(["demo", "--device", "virtual", "--seconds", "0.05", "-o", str(tmp_path / "a b")]) == 0
    words = shlex.split(capsys.readouterr().out.splitlines()[-1].partition(" -m pyrt ")[2])
    assert build_parser("run").parse_args(words).panel == 9000
    assert main([*words, "--panel", "0", "--osc-port", "0", "--seconds", "0.05"]) == 0
    assert re.search(r"^Panel +http://127.0.0.1:[1-9]\d+/$", capsys.readouterr().out, re.MULTILINE)
