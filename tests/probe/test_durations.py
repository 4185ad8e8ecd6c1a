"""Durations against a full decode by ffmpeg."""

import os
import zipfile
from pathlib import Path

import pytest

from packager.containers.entry import FileEntry
from packager.probe.audio import mpeg
from tests.outside import decoded_seconds, ffmpeg
from tests.support import archive, folder, hrefs, mp3, read, refused, silence

# Noise that comes and goes, so that a variable bitrate varies.
SOUND = "anoisesrc=d={}:r={}:seed=1,volume='if(lt(mod(t,7),2),0.001,0.8)':eval=frame"


def encode(name, settings="", seconds=20, rate=44100, piped=False):
    arguments = ["-f", "lavfi", "-i", SOUND.format(seconds, rate), *settings.split()]
    if piped:
        Path(name).write_bytes(ffmpeg(*arguments, "-"))
    else:
        ffmpeg(*arguments, name)
    return Path(name)


def joined(name, *parts):
    Path(name).write_bytes(b"".join(p if isinstance(p, bytes) else p.read_bytes() for p in parts))
    return Path(name)


def halved(path):
    os.truncate(path, path.stat().st_size // 2)
    return path


def remuxed(name, source, settings):
    ffmpeg("-i", source, *settings.split(), name)
    return Path(name)


def second_segment(extension):
    remuxed(f"%d.{extension}", encode(f"a.{extension}"), "-f segment -segment_time 7 -c copy")
    return Path(f"1.{extension}")


ID3_TAG = mp3(seconds=0, TIT2="ÿû" * 3000)
CASES = {
    "mp3": ("audio/mpeg", lambda: encode("a.mp3")),
    "mp3 at 8 kHz": ("audio/mpeg", lambda: encode("a.mp3", rate=8000)),
    "mp3 vbr": ("audio/mpeg", lambda: encode("a.mp3", "-q:a 4")),
    "mp3 vbr, no header": ("audio/mpeg", lambda: encode("a.mp3", "-q:a 0 -write_xing 0", 120)),
    "mp3 cbr, no header": ("audio/mpeg", lambda: encode("a.mp3", "-b:a 320k -write_xing 0", 60)),
    "mp3 joined": (
        "audio/mpeg",
        lambda: joined(
            "c.mp3", encode("a.mp3", "-b:a 320k", 30), ID3_TAG, encode("b.mp3", "-q:a 5")
        ),
    ),
    "mp3 joined alike": (
        "audio/mpeg",
        lambda: joined("c.mp3", a := encode("a.mp3", "-b:a 320k"), ID3_TAG * 9, a),
    ),
    "mp3 truncated": ("audio/mpeg", lambda: halved(encode("a.mp3", "-q:a 4"))),
    "mp3 zero-padded": (
        "audio/mpeg",
        lambda: joined("b", bytes(999), encode("a.mp3", "-id3v2_version 0")),
    ),
    "mp3 joined thirty times": (
        "audio/mpeg",
        lambda: joined("c.mp3", *[encode("a.mp3", seconds=3)] * 30),
    ),
    "mp3 in wav": ("audio/wav", lambda: remuxed("b.wav", encode("a.mp3"), "-c copy")),
    "flac cut": ("audio/flac", lambda: remuxed("b.flac", encode("a.flac"), "-ss 12 -c copy")),
    "opus segment": ("audio/ogg", lambda: second_segment("opus")),
    "mp2": ("audio/mpeg", lambda: encode("a.mp2")),
    "adts": ("audio/aac", lambda: encode("a.aac")),
    "adts behind id3": ("audio/aac", lambda: joined("b.mp3", ID3_TAG, encode("a.aac"))),
    "m4a": ("audio/mp4", lambda: encode("a.m4a", "-movflags faststart")),
    "m4b": ("audio/mp4", lambda: encode("a.m4b")),
    "mp4 of audio": ("audio/mp4", lambda: encode("a.mp4")),
    "mp4 fragmented": (
        "audio/mp4",
        lambda: encode("a.m4a", "-movflags empty_moov -frag_duration 3000000"),
    ),
    "mp4 partly fragmented": ("audio/mp4", lambda: encode("a.m4a", "-frag_duration 3000000")),
    "vorbis": ("audio/ogg", lambda: encode("a.ogg")),
    "vorbis truncated": ("audio/ogg", lambda: halved(encode("a.ogg"))),
    "opus": ("audio/ogg", lambda: encode("a.opus")),
    "opus chained": (
        "audio/ogg",
        lambda: joined("c.opus", encode("a.opus", seconds=5), encode("b.opus")),
    ),
    "flac in ogg": ("audio/ogg", lambda: encode("a.oga")),
    "flac": ("audio/flac", lambda: encode("a.flac")),
    "flac piped": ("audio/flac", lambda: encode("a.flac", "-f flac", piped=True)),
    "flac truncated": ("audio/flac", lambda: halved(encode("a.flac"))),
    "flac behind id3": ("audio/flac", lambda: joined("b.flac", ID3_TAG, encode("a.flac"))),
    "wav": ("audio/wav", lambda: encode("a.wav", "-c:a pcm_s24le -ac 2")),
    "wav piped": ("audio/wav", lambda: encode("a.wav", "-f wav", piped=True)),
    "wav rf64": ("audio/wav", lambda: encode("a.wav", "-rf64 always")),
}


@pytest.mark.parametrize("case", CASES)
def test_duration_is_the_decoded_length(case):
    kind, make = CASES[case]
    path = make()
    seconds = decoded_seconds(path)
    for source in (path, archive({path.name: path.read_bytes()}, "a.zab", zipfile.ZIP_DEFLATED)):
        (link,) = read(source)[0]["readingOrder"]
        assert (link["type"], link["duration"]) == (kind, pytest.approx(seconds, abs=0.2))
        assert isinstance(link["bitrate"], int)
        assert link["bitrate"] == pytest.approx(path.stat().st_size * 8 / seconds / 1000, rel=0.15)


@pytest.mark.parametrize(
    "make",
    [
        lambda: encode("a.webm", seconds=2),
        lambda: encode("a.mka", seconds=2),
        lambda: encode("a.wma", seconds=2),
        lambda: encode("a.wav", "-c:a adpcm_ms", seconds=2),
        lambda: halved(encode("a.m4a", "-movflags faststart")),
        lambda: halved(encode("a.m4b")),
        lambda: second_segment("ogg"),
        lambda: joined("a.wav", silence(0)),
        lambda: joined("a.mp3", b""),
        lambda: joined("a.mp3", b"not audio" * 999),
    ],
)
def test_what_cannot_be_measured_is_refused_by_name(make):
    path = make()
    source = folder({"1.mp3": mp3(), path.name: path.read_bytes()})
    assert path.name in refused("audiobook pack", source)
    assert hrefs(read(source, skip_broken=True)[0]) == ["1.mp3"]


def test_a_constant_bitrate_is_not_scanned():
    class Counting:
        def __init__(self, stream):
            self.seek, self._read, self.total = stream.seek, stream.read, 0

        def read(self, count):
            self.total += count
            return self._read(count)

    path = joined("long.mp3", mp3(seconds=7200))
    with FileEntry(str(path), path.stat()).open() as stream:
        counting = Counting(stream)
        assert mpeg.measure(counting, path.stat().st_size)[0] == pytest.approx(7200)
    assert counting.total < path.stat().st_size / 50
