"""Which of a publication's files the book shows or states, as opposed to those that came along."""

import re
from collections.abc import Iterable, Iterator, Mapping

from packager.containers.container import fold
from packager.containers.entry import Entry
from packager.documents import urls
from packager.documents.text import decode
from packager.manifest import guided, hrefs
from packager.manifest.model import all_hrefs, file_links
from packager.probe import media_type
from packager.publication.book import Publication

_WORD = re.compile(r"[^\s/\\'\"`(),;=?#<>]+")


def shown_files(publication: Publication, *, with_scripts: bool) -> set[str]:
    """A bare entry under `resources` is not enough: a package lists every stray file there."""
    manifest, files = publication.manifest, publication.files
    stated = [
        manifest.metadata,
        manifest.reading_order,
        manifest.links,
        manifest.toc,
        manifest.collections,
        [link for link in manifest.resources if link.rel or link.title],
    ]
    said = (node[key] for node, key, _ in guided.references(publication.guides))
    roots = {*publication.referenced(stated), *publication.stated.items, *publication.guides}
    roots.update(map(hrefs.path_of, said))
    kinds = {path: link.type for link in file_links(manifest) if (path := publication.path(link))}
    reach = Reach(files, kinds, publication.reading.encoding, with_scripts=with_scripts)
    shown = reach.from_roots(roots)
    # What stands in for a file that is shown, such as a fallback, is shown too.
    others = [link for link in manifest.resources if publication.path(link) in shown]
    return reach.from_roots(map(hrefs.path_of, all_hrefs(others)))


class Reach:
    """The files that documents and style sheets lead to, step by step."""

    def __init__(
        self,
        files: Mapping[str, Entry],
        kinds: Mapping[str, str | None],
        encoding: str | None,
        *,
        with_scripts: bool,
    ) -> None:
        """`kinds` has the media types that are stated. `with_scripts`: those may name files too."""
        self._files, self._kinds, self._encoding = files, kinds, encoding
        self._with_scripts = with_scripts
        self._folded = {fold(path): path for path in files}
        self._by_last_word: dict[str, list[str]] = {}
        for path in files if with_scripts else ():
            self._by_last_word.setdefault("".join(_WORD.findall(path)[-1:]), []).append(path)
        self._reached: set[str] = set()

    def from_roots(self, roots: Iterable[str]) -> set[str]:
        """Those of all calls so far."""
        waiting = [path for path in roots if path in self._files]
        while waiting:
            if (path := waiting.pop()) not in self._reached:
                self._reached.add(path)
                waiting += self._named_by(path)
        return self._reached

    def _named_by(self, path: str) -> Iterator[str]:
        kind = media_type.essence(self._kinds.get(path) or media_type.from_extension(path))
        if self._with_scripts and kind.endswith(("script", "json")):
            yield from self._mentioned_in(self._text(path))
        if not (kind in media_type.WITH_URLS or kind.endswith("package+xml")):
            return
        bases = [path]
        for found in urls.scan(self._text(path), urls.SYNTAXES[kind]):
            if isinstance(found, urls.Base):
                bases.append(hrefs.resolve(f"{found.href.rpartition('/')[0] or '.'}/x", path))
            elif isinstance(found, urls.Url):
                yield from self._found(found.path, bases)
            elif self._with_scripts:
                yield from self._mentioned_in(found.text)
            elif found.may_load:
                yield from self._found(found.text, bases)

    def _found(self, href: str, bases: list[str]) -> Iterator[str]:
        for base in () if hrefs.is_remote(href) else bases[:2]:
            for path, _ in hrefs.readings(hrefs.resolve(href, base)):
                if found := path if path in self._files else self._folded.get(fold(path)):
                    yield found

    def _mentioned_in(self, script: str) -> Iterator[str]:
        for word in self._by_last_word.keys() & _WORD.findall(script):
            yield from self._by_last_word[word]

    def _text(self, path: str) -> str:
        entry = self._files[path]
        return decode(entry.read_document(), entry.label, lambda _: None, self._encoding)
