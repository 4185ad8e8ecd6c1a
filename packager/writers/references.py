"""Keeping the references in a book's own documents true when its files are renamed."""

import codecs
import contextlib
import posixpath
import re
from typing import NamedTuple
from urllib.parse import unquote

from packager.containers.container import fold
from packager.containers.entry import Entry
from packager.documents.text import declared_encoding, wide_encoding
from packager.documents.urls import Found, Syntax, Url, find_urls
from packager.errors import PackagerError
from packager.manifest import hrefs
from packager.manifest.model import file_links
from packager.probe import media_type
from packager.publication.book import Publication

_STRING = r"""["'`}]([^"'`\n${}]{1,200})(?=["'`$])"""
# The ends of the media types of text that a script may take names from.
_MAY_NAME_FILES = ("script", "json", "/xml", "/vtt")
_ODD = r"[^\w.-]|[^\0-\x7f]"


class _Document(NamedTuple):
    text: str
    # With which the text gives back the file's very bytes. None if there is none.
    codec: str | None
    syntax: Syntax
    found: Found


class References:
    """What the documents refer to, before any file is renamed."""

    def __init__(self, publication: Publication) -> None:
        self._publication = publication
        self._by_folded_path = {fold(path): path for path in publication.files}
        self._documents: dict[str, _Document] = {}
        self._opaque: list[str] = []
        self._has_unread = False
        kinds = {publication.path(link): link.type for link in file_links(publication.manifest)}
        for path, entry in publication.files.items():
            kind = media_type.essence(kinds.get(path) or media_type.from_extension(path))
            try:
                if kind in media_type.WITH_URLS:
                    self._documents[path] = document = self._read(path, entry, kind)
                    self._opaque += document.found.opaque
                elif kind.endswith(_MAY_NAME_FILES) and path not in publication.guides:
                    self._opaque.append(entry.read_document().decode(errors="replace"))
            except PackagerError as error:
                publication.warn(f"{error} (so no file that it may use is renamed)")
                self._has_unread = True

    def _read(self, path: str, entry: Entry, kind: str) -> _Document:
        data, text = entry.read_document(), self._publication.files.text(path)
        syntax: Syntax = "css" if kind == "text/css" else "markup"
        codec = _codec_for(text, data, self._publication.reading.encoding)
        return _Document(text, codec, syntax, find_urls(text, syntax))

    def _target(self, url: Url, document: str) -> str | None:
        if not url.path or hrefs.is_remote(url.path):
            return None
        for path, _ in hrefs.readings(hrefs.resolve(url.path, document)):
            if (
                found := path
                if path in self._publication.files
                else self._by_folded_path.get(fold(path))
            ):
                return found
        return None

    def unsure(self, moves: dict[str, str]) -> set[str]:
        """Those of `moves` that something may refer to in a way that we cannot follow."""
        if self._has_unread:
            return set(moves)
        opaque = fold(unquote(_without_script_escapes("\n".join(self._opaque))))
        strings = set(re.findall(_STRING, opaque))
        # A name may be put together from pieces. One with an odd character would no longer fit.
        pieces = {each.rpartition("/")[2] for each in strings if "/" in each or len(each) > 2}
        pieces = {each for each in pieces if re.search(_ODD, each)}
        unsure = set()
        for old, new in moves.items():
            *folders, name = (
                fold(a) if a != b else ""
                for a, b in zip(old.split("/"), new.split("/"), strict=True)
            )
            is_named = name and (
                name in opaque
                or any(name[:n] in pieces or name[n:] in pieces for n in range(1, len(name)))
            )
            if is_named or any(
                each and (f"{each}/" in opaque or each in strings) for each in folders
            ):
                unsure.add(old)
        for path, document in self._documents.items():
            if document.found.has_base:
                names = {fold(unquote(url.path)).rpartition("/")[2] for url in document.found.urls}
                unsure.update(old for old in moves if fold(old).rpartition("/")[2] in names)
            if document.found.has_base or not self._can_rewrite(path, moves):
                targets = (self._target(url, path) for url in document.found.urls)
                unsure.update(moves.keys() & {path, *targets})
        return unsure

    def _can_rewrite(self, path: str, moves: dict[str, str]) -> bool:
        """Reads the rewritten text again, to see that each URL reaches the file that it did."""
        document, text = self._documents[path], self._rewritten(path, moves)
        if text == document.text:
            return True
        again = find_urls(text, document.syntax).urls
        if document.codec is None or len(again) != len(document.found.urls):
            return False
        targets = (self._target(url, path) for url in document.found.urls)
        return all(
            not target
            or not {path, target} & moves.keys()
            or _reaches(url, moves.get(path, path), moves.get(target, target))
            for url, target in zip(again, targets, strict=True)
        )

    def _rewritten(self, path: str, moves: dict[str, str]) -> str:
        text, home = self._documents[path].text, moves.get(path, path)
        pieces, position = [], 0
        for url in self._documents[path].found.urls:
            target = self._target(url, path)
            if (
                target
                and {path, target} & moves.keys()
                and not _reaches(url, home, new := moves.get(target, target))
            ):
                relative = posixpath.relpath(f"/{new}", f"/{posixpath.dirname(home)}")
                pieces += [
                    text[position : url.start],
                    hrefs.encode(f"/{new}" if url.path[0] == "/" else relative),
                ]
                position = url.end
        return "".join(pieces) + text[position:]

    def follow(self, moves: dict[str, str]) -> None:
        """Replace each document that has to change. Nothing but its URLs does."""
        publication = self._publication
        for path, document in self._documents.items():
            if document.codec and (text := self._rewritten(path, moves)) != document.text:
                entry = publication.files[path]
                data = _mark_of(entry.read_document()) + text.encode(document.codec)
                publication.files[path] = publication.container.spool.entry(entry.label, data)
        for link in file_links(publication.manifest):
            if link.size and (changed := publication.path(link)):
                link.size = publication.files[changed].size


def _reaches(url: Url, document: str, target: str) -> bool:
    """As a browser would take it: exactly."""
    return hrefs.normalize_path(hrefs.path_of(hrefs.resolve(url.path, document))) == target


def _without_script_escapes(script: str) -> str:
    def plain(match: re.Match[str]) -> str:
        return chr(int(match[1] or match[2], 16)) if match[1] or match[2] else match[3]

    return re.sub(r"""\\(?:u([0-9A-Fa-f]{4})|x([0-9A-Fa-f]{2})|([/'" ]))""", plain, script)


def _mark_of(data: bytes) -> bytes:
    marks = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    return next((mark for mark in marks if data.startswith(mark)), b"")


def _codec_for(text: str, data: bytes, given: str | None) -> str | None:
    wide = ("utf-16-le", "utf-16-be") if wide_encoding(data) else ()
    for codec in filter(
        None, (*wide, "utf-8", declared_encoding(data, "", lambda _: None), given, "cp1252")
    ):
        with contextlib.suppress(UnicodeError, LookupError):
            if _mark_of(data) + text.encode(codec) == data:
                return codec
    return None
