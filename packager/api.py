"""The verbs for one publication. Each is one path: container, format, publication, writer."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Unpack, cast, get_args

from packager import formats
from packager.containers.entry import Entry, FileEntry, MemoryEntry
from packager.containers.folder import file_identity
from packager.errors import BrokenFileError, PackagerError, UsageError
from packager.formats import binding, detection, readium
from packager.formats.completion import identify
from packager.formats.publication import Publication
from packager.manifest import hrefs
from packager.manifest.codec import to_json
from packager.manifest.model import Link, Manifest, rewrite_hrefs
from packager.manifest.profiles import DIVINA, MANIFEST_NAME, PROFILES, Profile
from packager.manifest.values import is_uri
from packager.options import Format, Options, ProfileName, StrPath, check_options

if TYPE_CHECKING:
    from packager.writers.bundle import Bundle
    from packager.writers.stream import PackageStream


@dataclass(frozen=True)
class Result:
    """What `pack`, `convert` or `unpack` wrote."""

    path: Path
    manifest: Manifest
    warnings: list[str]


def pack(source: StrPath, output: StrPath | None = None, **options: Unpack[Options]) -> Result:
    """Build a package from a folder, or any other source. By default it goes in this folder."""
    return _write(Path(source), output, Path(), options)


def convert(source: StrPath, output: StrPath | None = None, **options: Unpack[Options]) -> Result:
    """Convert one book. By default the result goes beside the source."""
    return _write(Path(source), output, folder_of(Path(source)), options)


def stream(source: StrPath, **options: Unpack[Options]) -> PackageStream:
    """The package of a source as an iterable of bytes, with `len()` and `media_type`."""
    from packager.writers.stream import PackageStream

    warnings = Warnings(options)
    bundle, _ = bundle_of(Path(source), None, options, warnings)
    return PackageStream(bundle, warnings.all, options.get("on_progress"))


def unpack(source: StrPath, output: StrPath | None = None, **options: Unpack[Options]) -> Result:
    """Extract the files of a package or an archive, with a manifest.json, into a folder."""
    from packager.writers.folder import refuse_existing_folder, write_folder

    warnings = Warnings(options)
    publication = detection.read_stated(Path(source), options, warnings.add)
    container = publication.container
    if publication.format == "files" and not container.is_archive:
        raise PackagerError(f"{source}: not a zip or other archive, so there is nothing to unpack")
    folder = Path(publication.name if output is None else output)
    refuse_existing_folder(folder, force=options.get("force", False))

    if stated := publication.manifest_name:
        # The files come out as they are, even those that could not be packed again.
        binding.adopt_listed_files(publication)
        if options.get("skip_broken"):
            publication.sound_files(list(publication.files))
        publication.files[stated] = container[stated]
    else:
        formats.complete(publication)
    name = MANIFEST_NAME
    if not stated and MANIFEST_NAME in map(str.lower, publication.files):
        name = readium.SPARE_MANIFEST_NAME
        warnings.add(f"{source}: has a manifest.json of its own, so the Readium manifest is {name}")
    if options.get("force"):
        _refuse_overwriting_source(
            publication, (folder / path for path in (*publication.files, name))
        )

    def manifest_file() -> dict[str, Entry]:
        if stated:
            return {}
        identify(publication)
        return {name: MemoryEntry(name, to_json(publication.manifest.to_dict()))}

    write_folder(publication.files, manifest_file, folder, options.get("on_progress"))
    return Result(folder, publication.manifest, warnings.all)


def read_manifest(
    source: StrPath, *, base_url: str | None = None, **options: Unpack[Options]
) -> Manifest:
    """The Readium manifest of any source. `base_url` is where its files will be hosted."""
    warnings = Warnings(options)
    if base_url is not None and not (is_uri(hrefs.escaped(base_url)) and "://" in base_url):
        raise UsageError(f"--base-url: {base_url!r} is not an absolute URL")
    publication = formats.open_publication(Path(source), options, warnings.add)
    identify(publication)
    container = publication.container
    if container.kind == "folder" and container.prefix and publication.manifest_name is None:
        # A manifest that is saved in the folder has to find the files from there.
        publication.rename({path: container.prefix + path for path in publication.files})
    if base_url is not None:
        _host(publication, hrefs.escaped(base_url))
    return publication.manifest


class Warnings:
    """Gathers each warning once, and passes it on at once to a caller who asked for that.

    Every verb starts by making one, so this is also where its options are checked.
    """

    def __init__(self, options: Options) -> None:
        check_options(options)
        self.all: list[str] = []
        self._seen: set[str] = set()
        self._listener = options.get("on_warning")

    def add(self, message: str) -> None:
        if message not in self._seen:
            self._seen.add(message)
            self.all.append(message)
            if self._listener:
                self._listener(message)


def folder_of(source: Path) -> Path:
    return source.resolve().parent if source.name in ("", "..") else source.parent


def format_of(output: Path | None) -> Format | None:
    """The format that an output's extension picks."""
    extension = output.suffix.lower().removeprefix(".") if output else ""
    return cast(Format, extension) if extension in get_args(Format) else None


def needed_profile(target: Format | None, options: Options) -> Profile | None:
    """What the source has to be, by the program and the format. A .webpub can hold anything."""
    by_program = PROFILES.get(options.get("profile") or "")
    if target in (None, "webpub"):
        return by_program
    by_format = PROFILES.get(target or "", DIVINA)
    if by_program and by_program != by_format:
        raise UsageError(f"{by_program.noun} cannot be written as .{target}")
    return by_format


def bundle_of(
    source: Path, output: Path | None, options: Options, warnings: Warnings
) -> tuple[Bundle, Format]:
    from packager.writers.package import make_bundle, require_profile

    target = options.get("to") or format_of(output)
    if format_of(output) not in (None, target):
        raise UsageError(f"{output}: the extension says another format than --to {target}")
    if needed := needed_profile(target, options):
        options = {**options, "profile": cast(ProfileName, needed.name)}
    publication = formats.open_publication(
        source, options, warnings.add, as_comic=needed == DIVINA, output=output
    )
    if needed:
        require_profile(publication, needed)
    target = target or cast(Format, publication.profile.name)
    return make_bundle(publication, target), target


def _write(source: Path, given: StrPath | None, default_folder: Path, options: Options) -> Result:
    from packager.writers.output import atomic_file, is_same_file, refuse_existing
    from packager.writers.zip_file import write_zip

    warnings, force = Warnings(options), options.get("force", False)
    output = None if given is None else Path(given)
    if output and (os.path.isdir(output) or os.fspath(given or "").endswith(("/", os.sep))):
        default_folder, output = output, None
    if output and not force and os.path.exists(source) and not is_same_file(source, output):
        refuse_existing(output, force=False)  # Before the work of reading the source.

    bundle, target = bundle_of(source, output, options, warnings)
    if output and not format_of(output):
        warnings.add(f"{output}: reading apps go by the extension, which should be .{target}")
    output = output or default_folder / f"{bundle.publication.name}.{target}"
    _refuse_overwriting_source(bundle.publication, [output])
    refuse_existing(output, force=force)
    try:
        with atomic_file(output, force=force) as file:
            write_zip(bundle, file, options.get("on_progress"))
    except BrokenFileError as error:
        raise error.with_way_out() from None
    return Result(output, bundle.publication.manifest, warnings.all)


def _refuse_overwriting_source(publication: Publication, outputs: Iterable[Path]) -> None:
    from packager.writers.output import is_the_source

    if existing := [path for path in outputs if os.path.exists(path)]:
        container = publication.container
        entries = (
            *container.entries.values(),
            *container.ignored.values(),
            *publication.files.values(),
        )
        paths = [str(container.path), *(e.path for e in entries if isinstance(e, FileEntry))]
        sources = {file_identity(path) for path in paths if os.path.exists(path)}
        if clash := next((path for path in existing if file_identity(path) in sources), None):
            raise is_the_source(clash)


def _host(publication: Publication, base_url: str) -> None:
    base = base_url.removesuffix(MANIFEST_NAME).removesuffix("/") + "/"
    manifest = publication.manifest
    rewrite_hrefs(manifest, lambda href: href if hrefs.is_remote(href) else base + href)
    own = Link(base + MANIFEST_NAME, publication.profile.manifest_type, rel=["self"])
    manifest.links = [own, *(link for link in manifest.links if "self" not in link.rel)]
