"""Obfuscated fonts, which we can restore, and DRM, which we only report."""

import hashlib
import io
import itertools
import re
from collections.abc import Iterator
from typing import BinaryIO

from packager.containers.entry import Entry
from packager.documents.xml import parse_xml
from packager.manifest import values
from packager.manifest.model import file_links
from packager.publication.book import Publication
from packager.readers.epub.package import Package

_IDPF, _ADOBE = "http://www.idpf.org/2008/embedding", "http://ns.adobe.com/pdf/enc#RC"
_OBFUSCATED_SIZE = {_IDPF: 1040, _ADOBE: 1024}
_LCP_SCHEME = "http://readium.org/2014/01/lcp"
_DRM_BY_FILE = {
    "META-INF/license.lcpl": "Readium LCP",
    "META-INF/sinf.xml": "Apple FairPlay",
    "META-INF/rights.xml": "Adobe ADEPT",
}


def read_encryption(publication: Publication, package: Package, *, restore_fonts: bool) -> None:
    container = publication.container
    index = container.find("META-INF/encryption.xml")
    if index is None or not (text := publication.files.text(index)).strip():
        return
    label = container[index].label
    marks: dict[str, dict[str, str]] = {}
    restored: dict[str, Entry] = {}
    for data in parse_xml(text, label, publication.warn).iter("EncryptedData"):
        algorithm = next(
            (e.get("Algorithm", "") for e in data.iterfind("EncryptionMethod")), ""
        ).strip()
        reference = next((e.get("URI", "") for e in data.iter("CipherReference")), "")
        # It should be relative to the root, but some books make it relative to the package.
        if (path := container.resolve(reference) or package.locate(reference)) is None:
            publication.warn(f"{label}: names {reference}, which is missing")
            continue
        marks[path] = {"algorithm": values.to_uri(algorithm) or "urn:unknown"}
        if algorithm not in _OBFUSCATED_SIZE:
            is_lcp = any("lcpl" in e.get("URI", "") for e in data.iter("RetrievalMethod"))
            names = (name for file, name in _DRM_BY_FILE.items() if container.find(file))
            publication.stated.drm = "Readium LCP" if is_lcp else next(names, "an unknown scheme")
            if publication.stated.drm == "Readium LCP":
                marks[path]["scheme"] = _LCP_SCHEME
        elif not (key := _key(package, algorithm)):
            publication.warn(
                f"{label}: {path} cannot be restored: the book lacks the identifier for it"
            )
        elif restore_fonts:
            restored[path] = _RestoredFont(container[path], key, _OBFUSCATED_SIZE[algorithm])

    publication.files.update(restored)
    for link in file_links(publication.manifest):
        path = container.resolve(link.href)
        if path in restored:
            link.properties.pop("encrypted", None)
        elif path in marks:
            link.properties["encrypted"] = dict(marks[path])


def _key(package: Package, algorithm: str) -> bytes | None:
    identifiers = [each.value for each in package.identifiers]
    if algorithm == _IDPF:
        unique = re.sub("[ \t\r\n]", "", identifiers[0]) if identifiers else None
        return hashlib.sha1(unique.encode(), usedforsecurity=False).digest() if unique else None
    digits = (re.sub(r"(?i)^urn:uuid:|-", "", each) for each in identifiers)
    return next((bytes.fromhex(d) for d in digits if re.fullmatch("[0-9A-Fa-f]{32}", d)), None)


class _RestoredFont(Entry):
    def __init__(self, font: Entry, key: bytes, obfuscated_size: int) -> None:
        super().__init__(font.label, font.size, font.mtime)
        self._font = font
        self._mask = bytes(itertools.islice(itertools.cycle(key), obfuscated_size))

    def open(self) -> BinaryIO:
        return io.BytesIO(b"".join(self._blocks()))

    def _blocks(self) -> Iterator[bytes]:
        mask = self._mask
        for chunk in self._font.chunks():
            yield bytes(a ^ b for a, b in zip(chunk, mask, strict=False)) + chunk[len(mask) :]
            mask = mask[len(chunk) :]
