"""Makes a publication ready for an archive of any format."""

from packager.errors import PackagerError, listing
from packager.formats.completion import declare_profile
from packager.formats.publication import Publication
from packager.manifest import hrefs
from packager.manifest.model import Link, file_links
from packager.manifest.profiles import DIVINA, MANIFEST_NAME, PROFILES, WEBPUB, Profile
from packager.options import Format
from packager.probe import media_type
from packager.probe.image import WholeImage
from packager.writers import names
from packager.writers.bundle import Bundle, listed_members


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
        f"such as {first}. Use the {program} command."
    )


def make_bundle(publication: Publication, target: Format) -> Bundle:
    publication.refuse_drm()
    _require_local_files(publication)
    _settle_files(publication)
    if target == "cbz":
        from packager.writers.cbz import cbz_bundle

        return cbz_bundle(publication)
    if target == "epub":
        from packager.writers.epub import epub_bundle

        return epub_bundle(publication)
    if target == "webpub":
        declare_profile(publication, WEBPUB)
    elif not publication.options.get("keep_names"):
        names.make_portable(publication)
    names.make_way_for(publication, MANIFEST_NAME)
    return Bundle(publication, listed_members(publication), PROFILES[target].package_type)


def _require_local_files(publication: Publication) -> None:
    manifest = publication.manifest
    manifest.links = [link for link in manifest.links if "self" not in link.rel]
    if publication.format == "epub":
        # An EPUB may stream its audio and fonts, and is whole without them.
        manifest.links += [link for link in manifest.resources if hrefs.is_remote(link.href)]
        manifest.resources = [link for link in manifest.resources if not hrefs.is_remote(link.href)]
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
    files = {}
    for link in file_links(publication.manifest):
        if (path := publication.path(link)) is None:
            continue
        files[path] = publication.restored.get(path, publication.files[path])
        if path in publication.restored:
            link.properties.pop("encrypted", None)
    publication.files = files

    seen: set[str] = set()
    for link in publication.manifest.reading_order:
        if (path := publication.path(link)) is None:
            continue
        if link.href in seen:
            _give_own_copy(publication, link, path)
        elif media_type.is_bitmap(link.type) and not files[path].seeks_cheaply:
            files[path] = WholeImage(files[path], link.type or "")
        seen.add(link.href)


def _give_own_copy(publication: Publication, link: Link, path: str) -> None:
    """The toolkits keep a reader's place by href, so a recurring page needs a name each time."""
    copy = publication.add_file(path, publication.files[path])
    link.href = hrefs.encode(copy) + hrefs.split(link.href)[1]
