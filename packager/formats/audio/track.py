"""A track: its link and its tags."""

from typing import NamedTuple, Self

from packager.errors import BrokenFileError
from packager.formats.publication import Publication
from packager.manifest import hrefs
from packager.manifest.model import Link
from packager.manifest.values import to_number
from packager.ordering import split_extension
from packager.probe.audio.tags import Tags, read_tags


class Track(NamedTuple):
    link: Link
    path: str
    tags: Tags

    @classmethod
    def read(cls, publication: Publication, link: Link) -> Self:
        path = hrefs.path_of(link.href)
        entry, kind = publication.files[path], publication.facts(path).type
        try:
            tags = read_tags(entry, kind, publication.options.get("encoding"))
        except BrokenFileError as error:
            publication.warn(str(error))
            tags = Tags({}, [])
        return cls(link, path, tags)

    @property
    def stem(self) -> str:
        return split_extension(self.path.rpartition("/")[2])[0]

    def number(self, field: str) -> float | None:
        """The 3 of a "track" or "disc" tag such as "3/12"."""
        return to_number(self.tags.first(field).partition("/")[0])
