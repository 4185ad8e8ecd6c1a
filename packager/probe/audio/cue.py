"""Cue sheets."""

import re
from dataclasses import dataclass, field

from packager.errors import Warn

_FRAMES_PER_SECOND = 75
# Index 00 is the gap before a track, and may lie in the previous file.
_START_INDEX = r"0?1\s+(\d{1,9}):(\d\d?):(\d\d?)"


@dataclass
class CueTrack:
    file: str = ""
    start: float = -1
    title: str = ""


@dataclass
class CueSheet:
    title: str = ""
    performer: str = ""
    tracks: list[CueTrack] = field(default_factory=list)


def parse_cue(text: str, label: str, warn: Warn) -> CueSheet:
    sheet, file = CueSheet(), ""
    for line in re.split(r"\r\n?|\n", text):
        command, *rest = line.split(None, 1) or [""]
        command, argument = command.upper(), "".join(rest).strip()
        track = sheet.tracks[-1] if sheet.tracks else None
        if command == "FILE":
            file = _unquoted(re.sub(r"(?i)\s(wave|mp3|mp4|m4[ab]|aiff|flac|binary)$", "", argument))
        elif command == "TRACK":
            sheet.tracks.append(CueTrack())
        elif command == "TITLE":
            (track or sheet).title = _unquoted(argument)
        elif command == "PERFORMER" and track is None:
            sheet.performer = _unquoted(argument)
        elif command == "INDEX" and track and (index := re.fullmatch(_START_INDEX, argument)):
            minutes, seconds, frames = map(int, index.groups())
            track.file, track.start = file, minutes * 60 + seconds + frames / _FRAMES_PER_SECOND
    for number, track in enumerate(sheet.tracks, 1):
        if track.start < 0:
            warn(f"{label}: track {number} was left out: it has no INDEX 01 with a time mm:ss:ff")
    if not sheet.tracks:
        warn(f"{label}: the cue sheet has no tracks")
    sheet.tracks = [track for track in sheet.tracks if track.start >= 0]
    return sheet


def _unquoted(argument: str) -> str:
    argument = argument.strip()
    is_quoted = len(argument) > 1 and argument[0] in '"“' and argument[-1] in '"”'
    return (argument[1:-1] if is_quoted else argument).strip()
