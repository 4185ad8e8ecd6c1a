"""RAR archives (CBR), through the optional `rars`."""

import calendar
import functools
import stat
from typing import Any

from packager.containers.container import Listing
from packager.containers.entry import DelegatedEntry, Entry
from packager.containers.rar_decoding import Decoder
from packager.containers.rar_headers import Block
from packager.containers.rar_layout import Volume, encrypted, read_volume, whole_members
from packager.containers.volumes import VolumeSet
from packager.errors import BrokenFileError, PackagerError

_UNIX_HOSTS = {"rar15_40": (3, 5), "rar50_plus": (1,)}
_NAMING = "call the volumes NAME.part1.rar, NAME.part2.rar and so on"


def list_rar(file: Entry, listing: Listing) -> None:
    volume = read_volume(file)
    if volume.goes_on or volume.number:
        raise PackagerError(
            f"{file.label}: one volume of a split archive, whose others cannot be found by its "
            f"name; {_NAMING}"
        )
    _list([volume], listing)


def list_rar_set(found: VolumeSet, listing: Listing) -> None:
    """Each volume says whether another follows."""
    volumes: list[Volume] = []
    while not volumes or _has_next(volumes, found):
        volume = read_volume(found.file(len(volumes)))
        if volume.number not in (None, len(volumes)):
            raise PackagerError(
                f"{volume.file.label}: named as volume {len(volumes) + 1} of a split archive, "
                f"but is volume {(volume.number or 0) + 1}; {_NAMING}"
            )
        volumes.append(volume)
        if bool(volume.end) != bool(volumes[0].end):
            cut = volumes[0] if volume.end else volume
            raise BrokenFileError(f"{cut.file.label}: a truncated RAR archive: it has no end")
    for stray in found.files[len(volumes) :]:
        listing.warn(f"{stray.label}: left out, since its set ends with {volumes[-1].file.label}")
    _list(volumes, listing)


def _has_next(volumes: list[Volume], found: VolumeSet) -> bool:
    last = volumes[-1]
    if last.end or last.goes_on:
        return last.goes_on
    # Where RAR 2 fills a volume with a file's last byte, only the names tell that there is more.
    return len(volumes) < max(len(found.files), 2)


def _list(volumes: list[Volume], listing: Listing) -> None:
    decoder = Decoder(volumes[0], listing.spool)
    references: list[tuple[str, float, bytes]] = []
    for member in whole_members(volumes):
        block = member.block
        info, listing.comment = decoder.describe(member)
        listing.count(0 if block.same_as else info.file_size)
        name = listing.decode_name(info.orig_filename_bytes, is_utf8=block.is_utf8)
        label = listing.label(name)
        if info.is_encrypted:
            raise encrypted(label)
        entry = None
        if block.same_as:
            references.append((name, _mtime(info), block.same_as))
        elif _is_link(block, info):
            listing.skip(name, "a symbolic link")
        elif not info.is_dir():
            opener = functools.partial(decoder.open, len(decoder))
            entry = DelegatedEntry(label, info.file_size, _mtime(info), info.crc, opener)
            listing.add(name, entry)
        decoder.add(member, entry)
    for name, mtime, target in references:
        listing.add_copy(name, mtime, target.decode(errors="replace"))


def _is_link(block: Block, info: Any) -> bool:
    # On other systems, the same bits are attributes such as "not indexed".
    is_from_unix = info.host_os in _UNIX_HOSTS.get(info.rar_version, ())
    return block.is_link or (is_from_unix and stat.S_ISLNK(info.file_attr & 0xFFFF))


def _mtime(info: Any) -> float:
    try:
        return calendar.timegm(info.date_time) if info.date_time else 0
    except ValueError:  # Such as month 13, for which the format has room.
        return 0
