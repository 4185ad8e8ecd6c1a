"""Which of a folder's or an archive's files are books, to be joined."""

from collections.abc import Iterator

from packager import limits
from packager.containers import ARCHIVE_EXTENSIONS, COMIC_EXTENSIONS, kind_of, open_inner
from packager.containers.container import Container, NameSupply, fold, on_disk
from packager.containers.entry import Entry
from packager.containers.volumes import sets_among
from packager.errors import LimitError, PackagerError, Warn
from packager.joining.earlier_outputs import chapters_among, without_earlier_outputs
from packager.metadata.file_names import parse_name
from packager.ordering import extension_of, front_rank, natural_key, split_extension, stem_of
from packager.probe import media_type
from packager.publication.book import Publication
from packager.readers import read_source
from packager.readers.companions import is_artwork, is_artwork_folder
from packager.readers.sources import Book, Unreadable
from packager.settings import Reading

_ALWAYS_BOOKS = COMIC_EXTENSIONS | {".zab", ".lpf"}


def has_own_content(holder: Publication) -> bool:
    media = filter(media_type.is_media_or_book, holder.files)
    return any(not (_is_archive(path) or is_artwork(path)) for path in media)


def _loose_content(holder: Publication) -> list[str]:
    """Its own pages, tracks and documents, as opposed to its archives and their covers."""
    archives = list(filter(_is_archive, holder.files))
    books = set(map(_without_extension, archives))
    images, others = [], []
    for path in holder.files:
        kind = media_type.from_extension(path)
        if media_type.is_audio(kind) or media_type.is_page(kind):
            others.append(path)
        elif media_type.is_bitmap(kind) and not is_artwork(path):
            top = path.partition("/")[0]
            is_art = is_artwork_folder(top) and not front_rank(top)
            is_cover = is_art or _without_extension(path) in books
            images += [] if is_cover else [path]
    # One picture beside books is their cover, whatever it is called.
    is_one_cover = len(images) == 1 and "/" not in images[0] and (books or holder.sources[1:])
    return others if is_one_cover else others + images


def gather(
    book: Book, containers: list[Container], reading: Reading, warn: Warn
) -> tuple[Publication, list[Container]]:
    """Sort several sources into parts, and loose files such as a cover, which make the holder."""
    parts, loose = [], dict[str, Entry]()
    supply = NameSupply(loose.__contains__)
    for container in (each for each in containers if not isinstance(each, Unreadable)):
        kind = media_type.from_extension(container.path.name)
        is_book = media_type.is_audio(kind) or kind == media_type.PDF
        if container.kind != "file" or is_book or _is_archive(container.path.name):
            parts.append(container)
        else:
            loose |= {supply.free_name(name): entry for name, entry in container.entries.items()}
    folder = containers[0].path.parent
    home = Container(folder, "folder", loose, containers[0].spool)
    home.name = book.name or home.name
    holder = read_source(home, reading, warn, "package")
    holder.sources = containers
    unreadable = [each for each in containers if isinstance(each, Unreadable)]
    for each in unreadable:
        holder.notes.skip_or_refuse(each.problem)
    if unreadable and not (parts or _loose_content(holder)):
        raise PackagerError(f"{holder.label}: every part is broken")
    if parts:
        parts += _loose_parts(holder, _loose_content(holder), set()).values()
    return holder, without_earlier_outputs(holder, parts)


def take_parts(holder: Publication) -> list[Container]:
    """Take the books out of `holder`'s files, in natural order. None if it is a book itself."""
    if holder.stated.parts:
        return holder.stated.parts
    container, order = holder.container, holder.manifest.reading_order
    sets = sets_among(holder.files, holder.files.get)
    books = {
        path: entry
        for path, entry in holder.files.items()
        if (path == sets[path].names[0] if path in sets else _is_archive(path))
    }
    # Chapters may be packages already.
    packages = {
        p.removeprefix(container.prefix): e for p, e in container.packages.items() if e.size
    }
    if not (books or packages) or any(container.locate(link.href) for link in order[-1:]):
        return []
    if loose := _loose_content(holder):
        if any(media_type.is_page(media_type.from_extension(path)) for path in loose):
            return []
        books = {
            path: entry
            for path, entry in books.items()
            if path in sets or (_is_chapter(path) and kind_of(entry))
        }
        packages = chapters_among(holder, packages, loose)
    parts = dict(_opened(holder, books | packages))
    for path, volumes in sets.items():
        if volumes.names[0] not in holder.files:
            holder.files.leave_out(path)
    if not parts:
        return []
    for entry in (entry for entry in container.packages.values() if not entry.size):
        holder.warn(f"{entry.label}: the file is empty, so it was left out")
    parts |= _loose_parts(holder, loose, {_without_extension(p) for p in parts if p in books})
    return without_earlier_outputs(holder, [parts[p] for p in sorted(parts, key=natural_key)])


def _is_archive(path: str) -> bool:
    return extension_of(path) in ARCHIVE_EXTENSIONS


def _is_chapter(path: str) -> bool:
    """Beside pages or tracks, any other archive is just a file of the book, such as its fonts."""
    extension = extension_of(path)
    is_plain = extension in ARCHIVE_EXTENSIONS - {".epub"}
    return extension in _ALWAYS_BOOKS or (is_plain and parse_name(stem_of(path)).is_numbered)


def _without_extension(path: str) -> str:
    return fold(split_extension(path)[0])


def _opened(holder: Publication, books: dict[str, Entry]) -> Iterator[tuple[str, Container]]:
    count = size = 0
    for path, entry in books.items():
        try:
            part = open_inner(holder.container, path, entry, holder.reading, holder.warn)
            part.refuse_unsafe_names()
        except LimitError:
            raise
        except PackagerError as error:
            holder.notes.skip_or_refuse(str(error))
            holder.files.from_elsewhere.append(entry)
        else:
            if (
                not any(map(media_type.is_media_or_book, part.entries))
                and extension_of(path) not in _ALWAYS_BOOKS
            ):
                continue  # No book, so it stays as a file.
            # The limits hold for all of them together.
            count += len(part.entries)
            size += sum(each.size for each in part.entries.values())
            limits.check_entry_count(count, holder.label)
            if file := holder.container.file:
                packed = file.size + sum(each.size for each in holder.container.later_volumes)
                limits.check_expansion(size, packed, holder.reading.max_size, holder.label)
            yield path, part
        holder.files.leave_out(path)


def _loose_parts(holder: Publication, loose: list[str], books: set[str]) -> dict[str, Container]:
    """Each folder of pages or tracks beside the books is a part too, and so is what lies loose."""
    homes = {path.rpartition("/")[0] for path in loose}
    tops = {home for home in homes if not any(home.startswith(f"{other}/") for other in homes)}
    groups: dict[str, list[str]] = {}
    for path in holder.files:
        top = next((path[:i] for i, c in enumerate(path) if c == "/" and path[:i] in tops), None)
        if top or path in loose:
            groups.setdefault(top or "", []).append(path)
    # The only folder of pages beside packages was taken for a mere wrapping.
    container, parts = holder.container, {}
    wrapping = container.prefix if container.packages else ""
    for top, paths in groups.items():
        part = container.part(container.path / on_disk(wrapping + top), paths)
        for path in paths:
            holder.files.leave_out(path)
        if fold(top) in books:
            holder.warn(f"{part.path}: left out, since an archive beside it has the same name")
        else:
            parts[top] = part
    return parts
