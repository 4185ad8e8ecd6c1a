"""The SMIL files of a talking book: which clips play, and where each id leads."""

import re
from typing import NamedTuple
from xml.etree.ElementTree import Element

from packager.documents.xml import parse_xml
from packager.errors import LimitError, PackagerError
from packager.manifest import hrefs
from packager.publication.book import Publication

_UNITS = {"h": 3600, "min": 60, "s": 1, "ms": 0.001, "": 1}
_FRAME_RATES = {"smpte": 30, "smpte-30-drop": 30, "smpte-25": 25}


class Clip(NamedTuple):
    # As the SMIL file has it, but from the root.
    href: str
    start: float


class Timeline:
    """The clips of a whole book, in the order in which they play."""

    def __init__(self, publication: Publication) -> None:
        self.clips: list[Clip] = []
        self._publication = publication
        # The index of the first clip at or after each id of each file. "" is a file's start.
        self._places: dict[tuple[str, str], int] = {}

    def add(self, path: str, encoding: str | None) -> None:
        publication, entry = self._publication, self._publication.container[path]
        try:
            text = publication.files.text(path, encoding)
            root = parse_xml(text, entry.label, publication.warn, is_sidecar=True)
            if root.tag.lower() != "smil":
                raise PackagerError(f"{entry.label}: not a SMIL file")
        except LimitError:
            raise
        except PackagerError as error:
            publication.notes.skip_or_refuse(str(error))
            return
        self._places[path, ""] = len(self.clips)
        self._walk(root, path, len(self.clips))

    def _walk(self, element: Element, path: str, start: int) -> None:
        """`start` is the first clip that plays with the element."""
        attributes = {key.lower().replace("-", ""): text for key, text in element.attrib.items()}
        if name := attributes.get("id"):
            self._places.setdefault((path, name), start)
            self._places.setdefault((path, name.lower()), start)
        if element.tag.lower() == "audio" and (source := attributes.get("src")):
            written = attributes.get("clipbegin") or "0"
            if (seconds := clock_value(written)) is None:
                label = self._publication.container[path].label
                self._publication.warn(f"{label}: {written!r} is no time (taken as 0)")
            self.clips.append(Clip(hrefs.resolve(source, path), seconds or 0))
        for child in element:
            # The children of a <par> start together, whichever is written first.
            self._walk(child, path, start if element.tag.lower() == "par" else len(self.clips))

    def clip_at(self, path: str, name: str) -> Clip | None:
        index = self._places.get((path, name), self._places.get((path, name.lower())))
        return self.clips[index] if index is not None and index < len(self.clips) else None


def clock_value(text: str) -> float | None:
    """Seconds in "npt=12.5s", "0:01:02.5", "01:02", "250ms", "1.5min" or "smpte=0:01:02:15"."""
    scheme, _, clock = re.sub(r"\s", "", text).lower().replace(",", ".").rpartition("=")
    if rate := _FRAME_RATES.get(scheme):
        match = re.fullmatch(r"(\d+:\d+:\d+)(?::(\d\d?(?:\.\d\d?)?))?", clock)
        whole = hrefs.clock_seconds(match[1]) if match else None
        return whole + float(match[2] or 0) / rate if match and whole is not None else None
    match = re.fullmatch(r"([\d:.]{1,24})(h|min|ms|s|)", clock)
    if match is None or scheme not in ("", "npt"):
        return None
    seconds = hrefs.clock_seconds(re.sub(r"^\.", "0.", match[1]).removesuffix("."))
    return None if seconds is None else seconds * _UNITS[match[2]]
