"""What goes into an archive, whether it is then written to a file or streamed."""

import dataclasses
import datetime
from typing import NamedTuple

from packager.containers.entry import Entry, MemoryEntry
from packager.manifest.codec import to_json
from packager.manifest.model import file_links
from packager.manifest.profiles import MANIFEST_NAME
from packager.probe import media_type
from packager.publication.book import Publication
from packager.publication.identifier import identify
from packager.writers.guide_writing import write_guides

_PLACEHOLDER_IDENTIFIER = "urn:uuid:00000000-0000-0000-0000-000000000000"
_FIRST_ZIP_MOMENT, _LAST_ZIP_MOMENT = (1980, 1, 1, 0, 0, 0), (2107, 12, 31, 23, 59, 58)


class Member(NamedTuple):
    name: str
    entry: Entry
    is_deflated: bool


def generated(name: str, text: str) -> Member:
    return Member(name, MemoryEntry(name, text.encode()), True)


def listed_members(publication: Publication) -> list[Member]:
    """The files that the manifest lists, in its order. Their names are final now."""
    write_guides(publication)
    members: dict[str, Member] = {}
    for link in file_links(publication.manifest):
        if (path := publication.path(link)) and path not in members:
            is_deflated = media_type.is_worth_deflating(link.type)
            members[path] = Member(path, publication.files[path], is_deflated)
    return list(members.values())


class Bundle:
    """The manifest comes after the members, since its identifier may need their CRCs."""

    def __init__(self, publication: Publication, members: list[Member], media_type: str) -> None:
        self.publication = publication
        self.members = members
        self.media_type = media_type

    def manifest(self) -> Member:
        identify(self.publication)
        data = to_json(self.publication.manifest.to_dict())
        return Member(MANIFEST_NAME, MemoryEntry(MANIFEST_NAME, data), True)

    def manifest_size(self) -> int:
        manifest = self.publication.manifest
        identifier = manifest.metadata.identifier or _PLACEHOLDER_IDENTIFIER
        metadata = dataclasses.replace(manifest.metadata, identifier=identifier)
        return len(to_json(dataclasses.replace(manifest, metadata=metadata).to_dict()))

    @property
    def moment(self) -> tuple[int, ...]:
        """The time of every entry: the publication's `modified`, in UTC."""
        moment = modified_in_utc(self.publication).timetuple()[:6]
        return min(max(moment, _FIRST_ZIP_MOMENT), _LAST_ZIP_MOMENT)


def modified_in_utc(publication: Publication) -> datetime.datetime:
    moment = datetime.datetime.fromisoformat((publication.manifest.metadata.modified or "").upper())
    # At the ends of the calendar, a change of zone would overflow.
    return moment.astimezone(datetime.UTC) if 1 < moment.year < 9999 else moment
