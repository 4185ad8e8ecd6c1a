"""The book in a site that we wrote."""

from packager.containers.container import Container, NameSupply, fold, from_disk
from packager.containers.entry import Entry, holds
from packager.containers.folder import names_under
from packager.containers.junk import is_excluded, is_hidden
from packager.containers.ledger import is_reserved, is_site
from packager.containers.site import Site
from packager.documents.held_back import SIGN, released
from packager.errors import PackagerError, Warn, listing
from packager.manifest import hrefs
from packager.manifest.model import Link, file_links
from packager.manifest.profiles import MANIFEST_NAME
from packager.probe import media_type
from packager.publication.book import Publication
from packager.readers.goal import Goal
from packager.readers.readium import read_readium
from packager.settings import Reading


def read_site(site: Site, reading: Reading, warn: Warn, goal: Goal) -> Publication:
    publication = Publication(site, reading, warn)
    if not read_readium(publication, goal):
        raise PackagerError(f"{site.path}: the site has lost its {MANIFEST_NAME}; make it again")
    manifest = publication.manifest
    # Only a site has to list its alternates a second time.
    alternates = {hrefs.split(k.href)[0] for link in file_links(manifest) for k in link.alternate}
    manifest.resources = [
        k for k in manifest.resources if k.href not in alternates or k != Link(k.href, k.type)
    ]
    for link in file_links(manifest):
        path = hrefs.normalize_path(hrefs.path_of(link.href))
        if path and path not in site.ledger.files and not hrefs.is_remote(link.href):
            site.take_in(path)
    publication.files.update({n: e for n, e in site.entries.items() if n != MANIFEST_NAME})
    _warn_of_strays(publication, site)
    if goal != "describe":
        publication.files.update(
            {n: as_in_the_book(n, e, site) for n, e in publication.files.items()}
        )
    is_wrapped = site.ledger.wrapping and goal != "describe"
    return _unwrapped(publication, site) if is_wrapped else publication


def as_in_the_book(name: str, entry: Entry, site: Container) -> Entry:
    """Without the marks by which the site holds scripts and other hosts back."""
    if media_type.is_media_or_book(name) or not holds(entry, SIGN):
        return entry
    return site.spool.entry(entry.label, released(entry.read_document()))


def _warn_of_strays(publication: Publication, site: Site) -> None:
    """A host's own files, such as a CNAME, need no word. Nor do the sites of other books."""
    found = names_under(str(site.path), len(site.ledger.files) + 1000, is_passed=is_site)
    names = map(from_disk, found)
    strays = [
        name
        for name in filter(media_type.is_media_or_book, names)
        if name not in site.ledger.files and name not in site.entries and not is_reserved(name)
        if not is_hidden(name) and not is_excluded(name, publication.reading.exclude)
    ]
    if strays:
        publication.warn(
            f"{site.path}: these are no files of the site's book, and were left out: "
            f"{listing(strays)}"
        )


def _unwrapped(wrapped: Publication, site: Site) -> Publication:
    """With the names that its files had before they made way for the site's."""
    wrapping = site.ledger.wrapping
    moves = {name: name[len(wrapping) :] for name in site.entries if name.startswith(wrapping)}
    taken = set(map(fold, moves.values()))
    supply = NameSupply(lambda name: fold(name) in taken)
    moves |= {name: supply.free_name(name) for name in site.entries if name not in moves}
    entries = {moves[name]: wrapped.files.get(name, entry) for name, entry in site.entries.items()}
    container = Container(site.path, site.kind, entries, site.spool)
    container.name, container.prefix = site.name, wrapping

    publication = Publication(container, wrapped.reading, wrapped.warn)
    publication.sources, publication.stated = [site], wrapped.stated
    publication.manifest = wrapped.manifest
    publication.redirect(publication.manifest, moves)
    publication.files.leave_out(MANIFEST_NAME)
    return publication
