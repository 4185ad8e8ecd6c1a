"""Makes a publication ready for an archive of any format."""

import functools
from collections.abc import Callable
from typing import NamedTuple

from packager.containers.ledger import is_reserved
from packager.errors import PackagerError, listing
from packager.manifest import hrefs
from packager.manifest.model import Link, file_links
from packager.manifest.profiles import DIVINA, MANIFEST_NAME, PROFILES, Profile
from packager.options import Target
from packager.probe import media_type
from packager.probe.image import WholeImage
from packager.publication.book import Publication
from packager.publication.remade import RemadeForScreen
from packager.writers import names
from packager.writers.bundle import Bundle, listed_members
from packager.writers.cbz import cbz_bundle, renew_comicinfo
from packager.writers.epub import epub_bundle
from packager.writers.extensions import fit_extensions
from packager.writers.positions import add_positions, drop_positions

_SITE_WRAPPING = "book/"


def require_profile(publication: Publication, needed: Profile) -> None:
    if publication.profile == needed:
        return
    wanted, program = "images" if needed == DIVINA else "audio", publication.profile.name
    kinds = {link.type for link in publication.manifest.reading_order}
    found = {"divina": "images", "audiobook": "audio"}.get(
        program, listing(sorted(map(str, kinds)))
    )
    first = hrefs.path_of(publication.manifest.reading_order[0].href)
    raise PackagerError(
        f"{publication.label}: not {needed.noun}, which is made of {wanted}: it holds {found}, "
        f"such as {first}. Use the {program} command, to make a .{program}."
    )


class _Wrapping(NamedTuple):
    folder: str


def _settle_names(publication: Publication, keep_names: bool) -> None:
    if not keep_names:
        names.make_portable(publication)
    names.make_way_for(publication, MANIFEST_NAME)


def _package_bundle(profile: Profile, publication: Publication, keep_names: bool) -> Bundle:
    _settle_names(publication, keep_names)
    add_positions(publication)
    return Bundle(publication, listed_members(publication), profile.package_type)


def _site_bundle(publication: Publication, keep_names: bool) -> Bundle:
    """A book with an index.html of its own moves into a folder, where its links still hold."""
    _settle_names(publication, keep_names)
    fit_extensions(publication, keep_names=keep_names)
    if any(map(is_reserved, publication.files)):
        publication.rename({path: _SITE_WRAPPING + path for path in publication.files})
        publication.notes.remark(_Wrapping(_SITE_WRAPPING))
    add_positions(publication)
    members = listed_members(publication)
    _list_alternates(publication)
    return Bundle(publication, members, publication.profile.manifest_type)


def _list_alternates(publication: Publication) -> None:
    """When Thorium imports a site's manifest, it fetches no file that is only an alternate."""
    manifest = publication.manifest
    listed = {k.href for k in (*manifest.reading_order, *manifest.resources, *manifest.links)}
    for link in file_links(manifest):
        if publication.path(link) and (href := hrefs.split(link.href)[0]) not in listed:
            listed.add(href)
            manifest.resources.append(Link(href, link.type))


def wrapping_of(publication: Publication) -> str:
    return next((each.folder for each in publication.notes.remarks(_Wrapping)), "")


_BUNDLERS: dict[str, Callable[[Publication, bool], Bundle]] = {
    **{name: functools.partial(_package_bundle, profile) for name, profile in PROFILES.items()},
    "site": _site_bundle,
    "cbz": cbz_bundle,
    "epub": epub_bundle,
}


def make_bundle(publication: Publication, target: Target, *, keep_names: bool) -> Bundle:
    publication.refuse_drm()
    _require_local_files(publication)
    drop_positions(publication)
    _settle_files(publication)
    if target != "cbz" and publication.notes.remarks(RemadeForScreen):
        renew_comicinfo(publication)
    return _BUNDLERS[target](publication, keep_names)


def _require_local_files(publication: Publication) -> None:
    manifest = publication.manifest
    manifest.links = [link for link in manifest.links if "self" not in link.rel]
    needed = (*manifest.reading_order, *manifest.resources)
    if remote := [link.href for link in needed if link.templated or hrefs.is_remote(link.href)]:
        raise PackagerError(
            f"{publication.label}: a package must hold its files, but these are remote: "
            f"{listing(remote, 2)}. Download them, and point the manifest to the copies."
        )
    local = (link for link in file_links(manifest) if not hrefs.is_remote(link.href))
    if missing := [link.href for link in local if not (publication.path(link) or link.templated)]:
        raise PackagerError(f"{publication.label}: files are missing: {listing(missing)}")


def _settle_files(publication: Publication) -> None:
    """Keep the listed files, in the form in which a package holds them."""
    files = publication.files
    files.keep_only(filter(None, map(publication.path, file_links(publication.manifest))))

    seen: set[str] = set()
    for link in publication.manifest.reading_order:
        if (path := publication.path(link)) is None:
            continue
        if link.href in seen:
            _give_own_copy(publication, link, path)
        elif media_type.is_bitmap(link.type) and not files[path].seeks_cheaply:
            files[path] = WholeImage(files[path], link.type or "", publication.warn)
        seen.add(link.href)


def _give_own_copy(publication: Publication, link: Link, path: str) -> None:
    """The toolkits keep a reader's place by href, so a recurring page needs a name each time."""
    copy = publication.files.add(path, publication.files[path])
    link.href = hrefs.encode(copy) + hrefs.split(link.href)[1]
