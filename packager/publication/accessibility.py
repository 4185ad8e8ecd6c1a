"""What a book's files prove about its accessibility.

No file can prove conformance, or that a hazard is absent, so those are never inferred.
"""

import re

from packager.errors import PackagerError
from packager.manifest.model import Link, file_links
from packager.manifest.profiles import AUDIOBOOK, DIVINA
from packager.probe import media_type
from packager.publication.book import Publication

# A book of text has text within its first documents. No more are read to find it.
_DOCUMENTS_READ = 8
_NOT_SHOWN = r"(?is)<(script|style|svg)\b.*?(?:</\1>|\Z)|<!--.*?(?:-->|\Z)|<[^<>]*>|&\w+;"
_NOT_TEXT = r"(?i)<(\w+:)?(img|svg|audio|video|object|embed|iframe|canvas|script)\b"


def infer_accessibility(publication: Publication) -> None:
    """Only for the keys that the source does not state."""
    if publication.stated.drm:
        return
    manifest = publication.manifest
    modes, is_sufficient = _modes(publication)
    links = list(file_links(manifest))
    features = {
        "tableOfContents": manifest.toc,
        "pageNavigation": manifest.collections.get("pageList"),
        "MathML": any("mathml" in link.properties.get("contains", ()) for link in links),
        "synchronizedAudioText": any(
            each.type == "application/smil+xml"
            for link in manifest.reading_order
            for each in link.alternate
        ),
    }
    stated = manifest.metadata.accessibility
    inferred = {
        "accessMode": modes,
        # Beside stated modes, ours could contradict them.
        "accessModeSufficient": [modes]
        if is_sufficient and stated.get("accessMode", modes) == modes
        else [],
        "feature": [name for name, is_there in features.items() if is_there],
    }
    stated |= {key: value for key, value in inferred.items() if value and key not in stated}


def _modes(publication: Publication) -> tuple[list[str], bool]:
    """The senses that its content needs, and whether those are sure to be all."""
    manifest = publication.manifest
    if publication.profile in (AUDIOBOOK, DIVINA):
        is_audio = publication.profile == AUDIOBOOK
        is_own = media_type.is_audio if is_audio else media_type.is_bitmap
        has_sound = any(_has_sound(link) for link in file_links(manifest))
        is_pure = all(is_own(link.type) for link in manifest.reading_order)
        return ["auditory" if is_audio else "visual"], is_pure and (is_audio or not has_sound)
    pages = [
        path
        for link in manifest.reading_order
        if media_type.is_page(link.type) and (path := publication.path(link))
    ]
    texts = (_text(publication, path) for path in pages[:_DOCUMENTS_READ])
    found = {"textual"} if any(map(_has_words, texts)) else set()
    others = [link for link in file_links(manifest) if "cover" not in link.rel]
    has_pictures = any(
        media_type.essence(link.type).startswith(("image/", "video/")) for link in others
    )
    found |= {"visual"} if has_pictures else set()
    found |= {"auditory"} if any(media_type.is_audio(link.type) for link in others) else set()
    modes: list[str] = [mode for mode in ("textual", "visual", "auditory") if mode in found]
    is_all_text = modes == ["textual"] and len(pages) == len(manifest.reading_order)
    return modes, is_all_text and not any(
        re.search(_NOT_TEXT, _text(publication, p)) for p in pages
    )


def _has_sound(link: Link) -> bool:
    return media_type.essence(link.type).startswith(("audio/", "video/"))


def _text(publication: Publication, path: str) -> str:
    """Markup is ASCII, so the encoding hardly matters."""
    try:
        return publication.files[path].read_document().replace(b"\0", b"").decode("latin-1")
    except PackagerError:
        return "<object>"  # It proves nothing. Copying it says what is wrong.


def _has_words(page: str) -> bool:
    body = re.split(r"(?i)</head>|</title>", page)[-1]
    return re.search(r"[A-Za-z\xc0-\xff]", re.sub(_NOT_SHOWN, "", body)) is not None
