"""The length of M4A and M4B files, plain or fragmented."""

import struct
from typing import BinaryIO

from packager.probe.audio.boxes import Box, codec, handler, time_scale

_STILL_PICTURES = (b"jpeg", b"png ", b"mjpa")
_PROTECTED = (b"drms", b"aavd", b"enca")


def has_video(stream: BinaryIO, size: int) -> bool:
    """Whether there is moving video, as opposed to a cover or chapter art."""
    try:
        tracks = list(Box(stream, b"", 0, size).need(b"moov").children(b"trak"))
        return any(handler(t) == b"vide" and codec(t) not in _STILL_PICTURES for t in tracks)
    except (ValueError, struct.error):
        return False  # Taken as audio, it is refused with its cause when it is measured.


def audio_track(movie: Box) -> Box:
    track = next((t for t in movie.children(b"trak") if handler(t) == b"soun"), None)
    if track is None:
        raise ValueError("it has no audio track")
    return track


def measure(stream: BinaryIO, size: int) -> tuple[float, int]:
    file = Box(stream, b"", 0, size)
    boxes = list(file.children())
    movie = file.need(b"moov")
    track = audio_track(movie)
    if codec(track) in _PROTECTED:
        raise ValueError("it is protected by DRM")

    # The sample table is summed because the header's 32 bits overflow on a long book.
    header = track.need(b"mdia/mdhd")
    ticks = sum(count * each for count, each in track.need(b"mdia/minf/stbl/stts").rows(">LL"))
    fragment_ticks = _fragment_ticks(boxes, movie, track.need(b"tkhd").after_times)
    seconds = (ticks + fragment_ticks) / time_scale(header)
    if not fragment_ticks and (header.version or ticks < 1 << 31):
        seconds = min(seconds, _edited_length(movie, track) or seconds)
    audio_size = sum(box.end - box.start for box in boxes if box.name == b"mdat")
    if not audio_size:
        raise ValueError("it has no audio data, so it is truncated")
    return seconds, audio_size


def _edited_length(movie: Box, track: Box) -> float:
    """How much of the track the edit list plays; zero if there is none."""
    edits = track.find(b"edts/elst")
    if edits is None:
        return 0
    rows = edits.rows(">Qq4x" if edits.version else ">Ll4x")
    return sum(length for length, start in rows if start >= 0) / time_scale(movie.need(b"mvhd"))


def _fragment_ticks(boxes: list[Box], movie: Box, track_number: int) -> int:
    extends = movie.find(b"mvex")
    if extends is None:
        return 0
    defaults = {box.integer(4): box.integer(12) for box in extends.children(b"trex")}
    ticks = 0
    for fragment in (part for b in boxes if b.name == b"moof" for part in b.children(b"traf")):
        header = fragment.need(b"tfhd")
        if header.integer(4) != track_number:
            continue
        flags, default = header.integer(0), defaults.get(track_number, 0)
        if flags & 0x8:
            default = header.integer(8 + (8 if flags & 0x1 else 0) + (4 if flags & 0x2 else 0))
        for run in fragment.children(b"trun"):
            flags = run.integer(0)
            if flags & 0x100:  # Each sample has its own duration, first in its row.
                layout = ">" + "L" * (flags & 0xF00).bit_count()
                ticks += sum(
                    row[0] for row in run.rows(layout, 4, 8 + 4 * (flags & 0x5).bit_count())
                )
            else:
                ticks += run.integer(4) * default
    return ticks
