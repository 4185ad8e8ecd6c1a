"""`validate --deep` finds tracks of which a part is gone."""

from pathlib import Path

import pytest

import packager
from tests.outside import ffmpeg
from tests.support import folder


def track(extension):
    ffmpeg("-f", "lavfi", "-i", "anoisesrc=d=20:seed=1", f"noise.{extension}")
    return Path(f"noise.{extension}").read_bytes()


def broken(data, extension):
    manifest = {"metadata": {"title": "T"}, "readingOrder": [{"href": f"1.{extension}"}]}
    source = folder({f"1.{extension}": data, "manifest.json": manifest})
    return "media-broken" in [each.code for each in packager.validate(source, deep=True)]


@pytest.mark.parametrize("extension", ["mp3", "aac", "m4a", "flac", "ogg"])
def test_a_quarter_that_is_zeroed(extension):
    data = track(extension)
    quarter = len(data) // 4
    assert not broken(data, extension)
    assert broken(data[:quarter] + bytes(quarter) + data[2 * quarter :], extension)


def test_scattered_holes_and_a_zeroed_end_but_not_joined_files():
    data = track("mp3")
    blocks = (data[start : start + 2000] for start in range(0, len(data), 2000))
    assert broken(b"".join(k[:1500] + bytes(len(k[1500:])) for k in blocks), "mp3")
    assert broken(data[:-40_000] + bytes(40_000), "mp3")
    assert not broken(data + b"TAG" + bytes(125) + data, "mp3")
