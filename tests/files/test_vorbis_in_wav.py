"""A WAV that holds Ogg Vorbis reads as the bare stream does."""

import io
import struct

import numpy as np
import pytest
import soundfile

from pyrt._files import read_audio
from pyrt.cli import main

RATE = 44100


@pytest.fixture(scope="module")
def ogg():
    file = io.BytesIO()
    soundfile.write(file, np.random.default_rng(0).uniform(-0.3, 0.3, (RATE, 2)), RATE, format="OGG")
    return file.getvalue()


def chunk(name, content):
    return name + struct.pack("<I", len(content)) + content + bytes(len(content) % 2)


def wav(data, tag=0x674F, extra=b""):
    form = struct.pack("<HHIIHHH", tag, 2, RATE, 16000, 1, 16, 8 + len(extra)) + bytes(8) + extra
    chunks = [(b"JUNK", b"odd"), (b"fmt ", form), (b"fact", b"\1\0\0\0"), (b"data", data), (b"LIST", b"INFO")]
    return chunk(b"RIFF", b"WAVE" + b"".join(chunk(*each) for each in chunks))


def pages(ogg):
    return [b"OggS" + page for page in ogg.split(b"OggS")[1:]]


def read(folder, content):
    (folder / "in.ogg").write_bytes(content)
    return read_audio(folder / "in.ogg")[0]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("tag", [0x674F, 0x6750, 0x6751, 0x676F, 0x6770, 0x6771])
def test_each_format_gives_the_streams_samples(tag, ogg, tmp_path):
    assert np.array_equal(read(tmp_path, wav(ogg, tag)), read(tmp_path, ogg))


def test_the_headers_may_be_in_the_format_chunk(ogg, tmp_path):
    content = wav(b"".join(pages(ogg)[2:]), 0x6750, b"".join(pages(ogg)[:2]))
    assert np.array_equal(read(tmp_path, content), read(tmp_path, ogg))


@pytest.mark.filterwarnings("error")
def test_a_stream_of_padding_is_passed_over(ogg, tmp_path):
    padding = b"OggS" + bytes(10) + b"\xff" * 4 + bytes(8) + b"\1\x09" + bytes(9)
    content = wav(b"".join(page + padding for page in pages(ogg)), 0x676F)
    assert np.array_equal(read(tmp_path, content), read(tmp_path, ogg))


def test_a_cut_file_gives_its_start_with_a_warning(ogg, tmp_path):
    with pytest.warns(UserWarning, match="is truncated"):
        start = read(tmp_path, wav(ogg)[:-500])
    assert 0 < len(start) < RATE
    assert np.array_equal(start, read(tmp_path, ogg)[: len(start)])


def test_a_stream_without_headers_is_refused_by_name(ogg, tmp_path):
    with pytest.raises(ValueError, match=r"in\.ogg as audio: the headers of the Vorbis stream"):
        read(tmp_path, wav(b"".join(pages(ogg)[2:]), 0x6751))


def test_render_takes_it(ogg, tmp_path):
    samples = read(tmp_path, wav(ogg))
    assert main(["render", str(tmp_path / "in.ogg"), str(tmp_path / "out.wav")]) == 0
    assert np.allclose(read_audio(tmp_path / "out.wav")[0], samples, atol=1e-4)
