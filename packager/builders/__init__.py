"""What a book's files imply: its order, its cover, its layout and its contents."""

from collections.abc import Callable

from packager.builders.audiobook import build_audiobook
from packager.builders.comic import build_comic
from packager.builders.web import build_web_publication
from packager.manifest.profiles import AUDIOBOOK, DIVINA, WEBPUB, Profile
from packager.publication.book import Publication
from packager.settings import Building

BUILDERS: dict[Profile, Callable[[Publication, Building], None]] = {
    DIVINA: build_comic,
    AUDIOBOOK: build_audiobook,
    WEBPUB: build_web_publication,
}
