"""The kinds of publication, and the names that each goes by."""

import re
from typing import NamedTuple

CONTEXT = "https://readium.org/webpub-manifest/context.jsonld"
MANIFEST_NAME = "manifest.json"
# Where `unpack` puts the manifest when the book has an unrelated manifest.json of its own.
SPARE_MANIFEST_NAME = "readium-manifest.json"
POSITIONS_TYPE = "application/vnd.readium.position-list+json"
GUIDED_NAME, GUIDED_TYPE = "guided.json", "application/guided-navigation+json"
EPUB_CONTAINER = "META-INF/container.xml"
EPUB_IMAGES = ("image/jpeg", "image/png", "image/gif", "image/webp")

# No profile is registered for a publication of HTML, so it names the core specification.
CORE_URI = "https://readium.org/webpub-manifest"
EPUB_URI = f"{CORE_URI}/profiles/epub"
PDF_URI = f"{CORE_URI}/profiles/pdf"


class Profile(NamedTuple):
    name: str
    uri: str
    schema_type: str
    noun: str
    unit: str

    @property
    def manifest_type(self) -> str:
        return f"application/{self.name}+json"

    @property
    def package_type(self) -> str:
        return f"application/{self.name}+zip"

    def has_type(self, schema_type: object) -> bool:
        """Whether Thorium picks this profile's player for that `@type`."""
        return re.sub("^https:", "http:", str(schema_type)) == self.schema_type


DIVINA = Profile(
    "divina", f"{CORE_URI}/profiles/divina", "http://schema.org/ComicStory", "a comic", "page"
)
AUDIOBOOK = Profile(
    "audiobook",
    f"{CORE_URI}/profiles/audiobook",
    "http://schema.org/Audiobook",
    "an audiobook",
    "track",
)
WEBPUB = Profile("webpub", CORE_URI, "http://schema.org/Book", "a web publication", "document")

PROFILES = {profile.name: profile for profile in (DIVINA, AUDIOBOOK, WEBPUB)}
PACKAGE_EXTENSIONS = {f".{name}" for name in PROFILES}


def declared_profile(conforms_to: list[str], schema_type: object) -> Profile | None:
    """The profile that a manifest claims, if it claims one."""
    for profile in (DIVINA, AUDIOBOOK):
        if profile.uri in conforms_to:
            return profile
    if {CORE_URI, EPUB_URI, PDF_URI}.intersection(conforms_to):
        return WEBPUB
    return next((p for p in (DIVINA, AUDIOBOOK) if p.has_type(schema_type)), None)
