"""A static host knows a file's type only by its extension. The manifest has no say there."""

from packager.containers.container import NameSupply, fold
from packager.containers.entry import Entry, holds
from packager.errors import listing
from packager.manifest.model import file_links
from packager.ordering import extension_of, split_extension
from packager.probe import media_type
from packager.probe.media_type import HTML, PDF, SVG, XHTML
from packager.publication.book import Publication
from packager.publication.identifier import identify
from packager.writers.references import References

# Browsers know pictures, sound and fonts by their bytes, but take the host's word for these.
_TAKEN_ON_TRUST = (HTML, XHTML, SVG, PDF, "text/css")
# In HTML such a tag stays open, and swallows the rest of the document.
_SWALLOWING_TAG = rb"<(title|script|style|textarea|iframe)(\s[^<>]{0,1000})?/>"


def fit_extensions(publication: Publication, *, keep_names: bool) -> None:
    """Rename the files that a browser could not show under the type that their names imply."""
    if not (wanted := _wanted_moves(publication)):
        return
    references = References(publication)
    kept = set(wanted) if keep_names else references.unsure(wanted)
    if kept:
        cause = "of --keep-names" if keep_names else "a script or the like may use them"
        publication.warn(
            f"{publication.label}: a host will send the wrong type for {listing(sorted(kept), 3)}, "
            f"which browsers may then not show. The names were kept because {cause}."
        )
    if moves := {old: new for old, new in wanted.items() if old not in kept}:
        identify(publication)  # From the documents as they were, as renaming must not change it.
        references.follow(moves)
        publication.rename(moves)
        publication.warn(
            f"{publication.label}: renamed so that a host sends the right type: "
            f"{listing([f'{old} to {new}' for old, new in moves.items()], 3)}; "
            "--keep-names keeps the names"
        )


def _wanted_moves(publication: Publication) -> dict[str, str]:
    kinds = {
        path: kind
        for link in file_links(publication.manifest)
        if (kind := media_type.essence(link.type)) in _TAKEN_ON_TRUST
        if (path := publication.path(link)) and not _fits(path, kind, publication.files[path])
    }
    if not kinds:
        return {}
    paths = list(map(fold, publication.files))
    taken = {*paths, *(p[:end] for p in paths for end, each in enumerate(p) if each == "/")}
    supply, moves = NameSupply(lambda path: fold(path) in taken), {}
    for path, kind in kinds.items():
        folder, slash, name = path.rpartition("/")
        name = split_extension(name)[0] + media_type.extension_for(kind)
        moves[path] = supply.free_name(folder + slash + name)
        taken.add(fold(moves[path]))
    return moves


def _fits(path: str, kind: str, entry: Entry) -> bool:
    implied = media_type.from_extension(path)
    if (kind, implied) == (XHTML, HTML):  # As in many an older EPUB, which mostly reads well so.
        return not holds(entry, _SWALLOWING_TAG)
    return implied == kind or (kind, extension_of(path)) == (XHTML, ".xml")
