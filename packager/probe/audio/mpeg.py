"""MP3 and ADTS: bare runs of frames, whose length no header reliably gives."""

import functools
import re
from typing import BinaryIO, NamedTuple

_SAMPLE_RATES = (44100, 48000, 32000)
_MPEG1_KBPS = {
    1: (32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448),
    2: (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    3: (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
}
_MPEG2_KBPS = {
    1: (32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256),
    2: (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
    3: (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
}
_ADTS_RATES = (
    96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350,
)  # fmt: skip
_SYNC = re.compile(rb"\xff[\xe2-\xe7\xf0-\xfe]|ID3[\2-\4]")
_HEADER_FRAME = re.compile(b"Xing|Info|VBRI")
_BLOCK_SIZE = 1 << 20
# This many frames in a row do not happen by chance. _LOOKAHEAD bytes hold them.
_FRAMES_TO_TRUST, _LOOKAHEAD = 4, 1 << 16
_CBR_PROBES = 32


class _Frame(NamedTuple):
    size: int
    samples: int
    rate: int
    # Zero for ADTS.
    kbps: int


def _frame(data: bytes, at: int) -> _Frame | None:
    header = data[at : at + 7]
    if len(header) < 7 or header[0] != 0xFF:
        return None
    if header[1] & 0xF6 != 0xF0:
        return _mpeg_frame(header[1], header[2])
    rate, size = header[2] >> 2 & 15, int.from_bytes(header[3:6]) >> 5 & 0x1FFF
    if rate >= len(_ADTS_RATES) or size < 7:
        return None
    return _Frame(size, 1024 * ((header[6] & 3) + 1), _ADTS_RATES[rate], 0)


@functools.cache
def _mpeg_frame(second: int, third: int) -> _Frame | None:
    version, layer = second >> 3 & 3, 4 - (second >> 1 & 3)
    bitrate, rate, padding = third >> 4, third >> 2 & 3, third >> 1 & 1
    if second < 0xE0 or version == 1 or layer == 4 or bitrate in (0, 15) or rate == 3:
        return None
    is_mpeg1 = version == 3
    kbps = (_MPEG1_KBPS if is_mpeg1 else _MPEG2_KBPS)[layer][bitrate - 1]
    rate = _SAMPLE_RATES[rate] // {3: 1, 2: 2, 0: 4}[version]
    if layer == 1:
        return _Frame((12000 * kbps // rate + padding) * 4, 384, rate, kbps)
    samples = 1152 if is_mpeg1 or layer == 2 else 576
    return _Frame(samples * 125 * kbps // rate + padding, samples, rate, kbps)


def _run_at(data: bytes, at: int) -> _Frame | None:
    """The frame at `at`, if more like it follow, or the data ends with it."""
    first = _frame(data, at)
    for _ in range(_FRAMES_TO_TRUST):
        if at == len(data):
            break
        frame = _frame(data, at)
        if first is None or frame is None or frame.rate != first.rate:
            return None
        at += frame.size
    return first


def _id3_size(header: bytes) -> int:
    if len(header) < 10 or not header.startswith(b"ID3") or max(header[6:10]) > 0x7F:
        return 0
    size = sum(byte << 7 * place for place, byte in enumerate(reversed(header[6:10])))
    return size + (20 if header[5] & 0x10 else 10)


def _read(stream: BinaryIO, position: int, count: int) -> bytes:
    stream.seek(position)
    return stream.read(count)


def after_id3(stream: BinaryIO) -> int:
    position = 0
    while size := _id3_size(_read(stream, position, 10)):
        position += size
    return position


def _before_trailing_tags(stream: BinaryIO, end: int) -> int:
    if end >= 128 and _read(stream, end - 128, 3) == b"TAG":
        end -= 128
    if end >= 32 and (ape := _read(stream, end - 32, 32)).startswith(b"APETAGEX"):
        end -= int.from_bytes(ape[12:16], "little") + (32 if ape[-9] & 0x80 else 0)
    return max(end, 0)


def sniff(stream: BinaryIO) -> str | None:
    """What follows any ID3 tags and zero padding."""
    data = _read(stream, after_id3(stream), _LOOKAHEAD).lstrip(b"\0")
    if data.startswith((b"fLaC", b"OggS")):
        return "audio/flac" if data.startswith(b"fLaC") else "audio/ogg"
    frame = _run_at(data, 0)
    return None if frame is None else "audio/mpeg" if frame.kbps else "audio/aac"


def measure(stream: BinaryIO, size: int) -> tuple[float, int]:
    start, end = after_id3(stream), _before_trailing_tags(stream, size)
    data = _read(stream, start, _LOOKAHEAD)
    padding = len(data) - len(data.lstrip(b"\0"))
    first = _run_at(data, padding)
    start += padding
    if first is None or not first.kbps:
        return count_frames(stream, start, end)

    stated = _stated_length(data[padding : padding + first.size])
    if stated is None:
        return _constant_length(stream, start, end) or count_frames(stream, start, end)
    frames, stated_size, trimmed_samples = stated
    trimmed = trimmed_samples / first.rate
    # Encoders differ on whether the size counts the header's own frame, and the tags.
    sizes = (end - start, end - start - first.size, size - start, end, size)
    if stated_size in sizes and 24 <= (end - start) / max(frames, 1) <= 2900:
        return frames * first.samples / first.rate - trimmed, end - start - first.size
    seconds, audio_size = count_frames(stream, start, end)
    return seconds - trimmed, audio_size


def _stated_length(frame: bytes) -> tuple[int, int, int] | None:
    """From a Xing, Info or VBRI header: frames, bytes, and the samples that a decoder drops."""
    if frame[36:40] == b"VBRI":
        return int.from_bytes(frame[50:54]), int.from_bytes(frame[46:50]), 0
    at = next((i for i in (13, 21, 36) if frame[i : i + 4] in (b"Xing", b"Info")), None)
    if at is None:
        return None
    flags = int.from_bytes(frame[at + 4 : at + 8])
    if flags & 3 != 3:
        return 0, 0, 0
    encoder = frame[at + 16 + (100 if flags & 4 else 0) + (4 if flags & 8 else 0) :]
    gaps = int.from_bytes(encoder[21:24]) if encoder[:4] in (b"LAME", b"Lavf", b"Lavc") else 0
    frames, size = (int.from_bytes(frame[i : i + 4]) for i in (at + 8, at + 12))
    return frames, size, (gaps >> 12) + (gaps & 0xFFF)


def _constant_length(stream: BinaryIO, start: int, end: int) -> tuple[float, int] | None:
    """The length at a constant bitrate, if frames all through the file are where it puts them."""
    first = _frame(_read(stream, start, 7), 0)
    if first is None or end - start < _BLOCK_SIZE:
        return None
    mean_size = first.samples * 125 * first.kbps / first.rate
    frames = int((end - start) / mean_size)
    for probe in range(1, _CBR_PROBES + 1):
        index = (frames - _FRAMES_TO_TRUST - 2) * probe // _CBR_PROBES
        data = _read(stream, start + int(index * mean_size) - 2, 8192)
        runs = (_run_at(data, at) for at in range(5))
        if not any(run and run[1:] == first[1:] for run in runs):
            return None
    return (end - start) / (first.kbps * 125), end - start


def count_frames(stream: BinaryIO, position: int, end: int) -> tuple[float, int]:
    seconds, audio_size, _ = _walk(stream, position, end)
    if not audio_size:
        raise ValueError("it has no MP3 or AAC frames")
    return seconds, audio_size


def bytes_between_frames(stream: BinaryIO, size: int) -> int:
    start = after_id3(stream)
    data = _read(stream, start, _LOOKAHEAD)
    # Taggers pad with zeros.
    start += len(data) - len(data.lstrip(b"\0"))
    return _walk(stream, start, _before_trailing_tags(stream, size))[2]


def _walk(stream: BinaryIO, position: int, end: int) -> tuple[float, int, int]:
    """As a decoder would. Gives seconds, bytes of sound, and bytes of damage in between."""
    seconds, audio_size, lost, is_in_step = 0.0, 0, 0, False
    while position < end and (data := _read(stream, position, min(_BLOCK_SIZE, end - position))):
        is_last = len(data) < _BLOCK_SIZE
        at, stop = 0, len(data) if is_last else len(data) - _LOOKAHEAD
        while at < stop:
            if frame := _frame(data, at) if is_in_step else _run_at(data, at):
                is_in_step = True
                # The first frame of each joined file is a header, and holds no sound.
                if not _HEADER_FRAME.search(data, at + 13, at + 40):
                    seconds += frame.samples / frame.rate
                    audio_size += frame.size
                at += frame.size
            elif tag_size := _id3_size(data[at : at + 10]):
                at += tag_size
            else:
                is_in_step = False
                found = _SYNC.search(data, at + 1)
                following = min(found.start(), stop) if found else stop
                at, lost = following, lost + following - at
        position += at
    return seconds, audio_size, lost
