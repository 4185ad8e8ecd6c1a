"""Tags and embedded covers, under one set of names for ID3, MP4, Vorbis and RIFF."""

import base64
import contextlib
import io
from collections.abc import Iterator, Sequence
from typing import Any, BinaryIO, NamedTuple

from packager.containers.entry import Entry
from packager.errors import BrokenFileError, PackagerError
from packager.probe.audio import wav

# For each field, the keys that can hold it, best first. Words are Vorbis comments, and equally
# the names of ID3 TXXX frames and MP4 freeform atoms. Case does not matter.
FIELDS = {
    # field         words, ahead of the rest    ID3, MP4, Vorbis, RIFF
    "title":       "                            TIT2 ©nam title INAM",
    "album":       "                            TALB ©alb album IPRD",
    "subtitle":    "subtitle                    TIT3",
    "sortAs":      "albumsort                   TSOA soal",
    "author":      "author ©aut",
    "artist":      "                            TPE1 ©ART artist IART",
    "albumArtist": "                            TPE2 aART albumartist album_artist",
    "narrator":    "narrator narratedby ©nrt    performer  TCOM ©wrt composer",
    "series":      "series                      MVNM ©mvn movementname  tvsh show",
    "position":    "series-part seriespart series_part part  MVIN ©mvi movement  tven episode_id",
    "grouping":    "                            GRP1 TIT1 ©grp grouping",
    "publisher":   "publisher                   TPUB ©pub organization label",
    "published":   "releasedate                 TDRL TDRC ©day date year ICRD",
    "language":    "language                    TLAN ILNG",
    "description": "ldes description desc       TDES  COMM ©cmt comment ICMT",
    "lyrics":      "                            USLT ©lyr lyrics unsyncedlyrics",
    "subject":     "                            TCON ©gen genre IGNR",
    "isbn":        "isbn",
    "track":       "                            TRCK trkn tracknumber IPRT ITRK",
    "disc":        "                            TPOS disk discnumber",
}  # fmt: skip

_FRONT_COVER = 3


class Tags(NamedTuple):
    # Every text tag, by its key in lower case.
    raw: dict[str, list[str]]
    # ID3 CHAP frames, as (start, title).
    id3_chapters: list[tuple[float, str]]
    has_picture: bool = False
    # The starts of the tracks in FLAC's own cue sheet block, which has no titles.
    cue_points: Sequence[float] = ()
    # For MP4, such as "mp4a.40.2".
    codec: str = ""

    def values(self, field: str) -> list[str]:
        keys = FIELDS[field].lower().split()
        return next((self.raw[key] for key in keys if key in self.raw), [])

    def longest(self, field: str) -> str:
        """Under any of its keys."""
        texts = (text for key in FIELDS[field].lower().split() for text in self.raw.get(key, ()))
        return max(texts, key=len, default="")

    def first(self, field: str) -> str:
        return next(iter(self.values(field)), "")


def read_tags(entry: Entry, kind: str, encoding: str | None) -> Tags:
    raw: dict[str, list[str]] = {}
    with _loaded(entry, kind) as (stream, loaded):
        tags = getattr(loaded, "tags", loaded)
        is_id3 = hasattr(tags, "getall")
        pairs = list(_id3_pairs(tags, encoding) if is_id3 else _plain_pairs(tags))
        if kind == "audio/wav":
            info = wav.info_tags(stream, entry.size).items()
            pairs += [(key, decode_legacy(value, encoding)) for key, value in info]
        for key, value in pairs:
            if value := value.strip("\0\ufeff \t\r\n"):
                raw.setdefault(key.lower(), []).append(value)
        chapters = [
            (frame.start_time / 1000, dict(_id3_pairs(frame.sub_frames, encoding)).get("TIT2", ""))
            for frame in (_listed_chapters(tags) if is_id3 else ())
        ]
        codec = loaded.info.codec if kind == "audio/mp4" else ""
        return Tags(raw, chapters, bool(_pictures(loaded)), _cue_points(loaded), codec)


def _listed_chapters(tags: Any) -> list[Any]:
    """A CHAP frame that no table of contents lists only times a picture or a link."""
    listed = {name for table in tags.getall("CTOC") for name in table.child_element_ids}
    frames: list[Any] = tags.getall("CHAP")
    return [frame for frame in frames if frame.element_id in listed] or frames


def _cue_points(loaded: Any) -> list[float]:
    sheet = getattr(loaded, "cuesheet", None)
    # The lead-out is a track without indexes. Index 0 is the gap before a track.
    starts = (
        track.start_offset
        + next((i for i in track.indexes if i.index_number), track.indexes[0]).index_offset
        for track in (sheet.tracks if sheet else ())
        if track.indexes
    )
    return [start / loaded.info.sample_rate for start in starts]


def embedded_cover(entry: Entry, kind: str) -> bytes | None:
    with _loaded(entry, kind) as (_, loaded):
        pictures = sorted(_pictures(loaded), key=lambda picture: picture[0] != _FRONT_COVER)
        return pictures[0][1] if pictures else None


def decode_legacy(data: bytes, encoding: str | None) -> str:
    """Text marked Latin-1, or not marked. If it is valid UTF-8, it is all but certainly that."""
    for candidate in ("utf-8", encoding or "cp1252"):
        with contextlib.suppress(UnicodeError):
            return data.decode(candidate)
    return data.decode("latin-1")


@contextlib.contextmanager
def _loaded(entry: Entry, kind: str) -> Iterator[tuple[BinaryIO, Any]]:
    """The one place that calls mutagen and translates its errors."""
    try:
        with entry.open() as stream:
            yield stream, _load(stream, kind)
    except PackagerError:
        raise
    except Exception as error:  # Damaged tags raise more than MutagenError.
        raise BrokenFileError(f"{entry.label}: its tags cannot be read: {error}") from None


def _load(stream: BinaryIO, kind: str) -> Any:
    if kind in ("audio/mpeg", "audio/aac"):
        from mutagen.id3 import ID3, ID3NoHeaderError, ParseID3v1

        try:
            tags = ID3(stream, load_v1=False)
        except ID3NoHeaderError:
            tags = ID3()
        # Left to mutagen, the year of ID3v1 would replace that of ID3v2.3.
        stream.seek(max(stream.seek(0, io.SEEK_END) - 128, 0))
        if (tail := stream.read()).startswith(b"TAG"):
            for frame in (ParseID3v1(tail) or {}).values():
                if not tags.getall(frame.FrameID):
                    tags.add(frame)
        return tags
    import mutagen
    from mutagen import flac, mp4, oggflac, oggopus, oggvorbis, wave

    loaders: dict[str, Any] = {
        "audio/mp4": mp4.MP4,
        "audio/flac": flac.FLAC,
        "audio/wav": wave.WAVE,
    }
    if kind in loaders:
        return loaders[kind](stream)
    in_ogg = [oggopus.OggOpus, oggvorbis.OggVorbis, oggflac.OggFLAC]
    return mutagen.File(stream, options=in_ogg)


def _id3_pairs(tags: Any, encoding: str | None) -> Iterator[tuple[str, str]]:
    for frame in tags.values():
        key = frame.desc if frame.FrameID == "TXXX" else frame.FrameID
        # Named comments are players' own data, such as iTunNORM.
        if key == "COMM" and frame.desc.lower() not in ("", "comment", "description"):
            continue
        texts = frame.genres if key == "TCON" else getattr(frame, "text", [])
        for text in map(str, texts if isinstance(texts, list) else [texts] * (key == "USLT")):
            is_latin = frame.encoding == 0
            yield key, decode_legacy(text.encode("latin-1"), encoding) if is_latin else text


def _plain_pairs(tags: Any) -> Iterator[tuple[str, str]]:
    for key, values in (tags or {}).items():
        if key in ("covr", "metadata_block_picture", "coverart") or not isinstance(values, list):
            continue
        for value in values:
            value = value[0] if isinstance(value, tuple) else value  # Track 3 of 12.
            text = value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)
            yield key.rpartition(":")[2], text


def _pictures(loaded: Any) -> list[tuple[int, bytes]]:
    """Each embedded picture's kind, in ID3's numbering, and its bytes."""
    tags = getattr(loaded, "tags", loaded) or {}
    found = list(
        tags.getall("APIC") if hasattr(tags, "getall") else getattr(loaded, "pictures", [])
    )
    if blocks := tags.get("metadata_block_picture"):
        from mutagen.flac import Picture

        found += [Picture(base64.b64decode(block)) for block in blocks]
    covers = [(_FRONT_COVER, bytes(data)) for data in tags.get("covr") or []]
    return [(picture.type, picture.data) for picture in found] + covers
