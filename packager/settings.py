"""The options once they are checked: frozen, typed, and in the parts that the steps need."""

import math
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple, cast, get_args

from packager.errors import UsageError, Warn
from packager.manifest import hrefs
from packager.manifest.fields import NO_VALUES, Values
from packager.manifest.model import Metadata
from packager.manifest.path_patterns import AUDIOBOOKSHELF, compiled
from packager.manifest.profiles import DIVINA, EPUB_IMAGES, MANIFEST_NAME, PROFILES, Profile
from packager.manifest.values import is_uri
from packager.options import (
    Direction,
    Format,
    Options,
    Order,
    ProfileName,
    Progress,
    Side,
    Split,
    Target,
    WritingOptions,
)

# What becomes of a broken or missing file. A preview keeps it, to show it in its place.
WhenBroken = Literal["refuse", "skip", "keep"]


class Reading(NamedTuple):
    exclude: tuple[str, ...] = ()
    include: tuple[str, ...] = ()
    encoding: str | None = None
    max_size: int | None = None
    broken: WhenBroken = "refuse"
    read_along: bool = False
    # Whether the output is a site, which anyone can read.
    is_public: bool = False
    # For a reader whose own work is long.
    on_progress: Progress | None = None

    @property
    def skip_broken(self) -> bool:
        return self.broken == "skip"


class Describing(NamedTuple):
    metadata: Mapping[str, Any]
    series: str | None
    position: float | None
    strict_schema: bool
    # The patterns of `--names`, until they have given a book its `named` fields.
    names: tuple[str, ...] = ()
    named: Values = NO_VALUES
    # What a book's rows in a sheet change.
    corrections: Values = NO_VALUES


class Layout(NamedTuple):
    direction: Direction | None
    # None where the pages decide.
    webtoon: bool | None
    first_page: Side | None
    spreads: bool
    # Its type, and its milliseconds.
    transition: tuple[str, int | None] | None


class Encoding(NamedTuple):
    # A media type.
    kind: str
    quality: int | None


class Remaking(NamedTuple):
    slice: int | None = None
    # Each one's extension, and its width.
    renditions: tuple[tuple[str, int | None], ...] = ()
    split: tuple[Split, ...] = ()
    trim: bool = False
    screen: tuple[int, int] | None = None
    recode: Encoding | None = None

    @property
    def splits_panels(self) -> bool:
        return "panels" in self.split

    @property
    def rendition_types(self) -> list[tuple[str, int | None]]:
        return [(_image_type(name), width) for name, width in self.renditions]

    @property
    def is_for_screens(self) -> bool:
        """Whether pages give way to others that have less in them, or show it otherwise."""
        return bool(self.split or self.trim or self.screen or self.recode)

    def without_changes(self) -> "Remaking":
        return Remaking(renditions=self.renditions)


class Building(NamedTuple):
    cover: str | None
    alternates: tuple[str, ...]
    layout: Layout
    remaking: Remaking
    panels: bool
    guided: str | None
    order: Order | None
    # The types of image that the output can hold, if not all.
    held_types: tuple[str, ...] | None = None


class Publishing(NamedTuple):
    # With a closing slash.
    base_url: str | None
    downloads: tuple[Format, ...]
    shelf_title: str | None
    allow_remote: bool = False
    allow_scripts: bool = False


class Updating(NamedTuple):
    """What a batch may do about its own earlier outputs."""

    update: bool = False
    prune: bool = False
    reset: bool = False
    adopt: bool = False
    backup: bool = True
    backup_dir: Path | None = None


class Settings(NamedTuple):
    # The profile that the program insists on.
    profile: Profile | None
    reading: Reading
    describing: Describing
    building: Building
    to: Format | None
    # Set where the output is a site, and then `to` is None.
    site: Publishing | None
    force: bool
    keep_names: bool
    on_warning: Warn | None
    on_progress: Progress | None
    updating: Updating = Updating()

    def for_a_part(self) -> "Settings":
        """What the caller says of a joined book is applied once, to the whole."""
        layout = self.building.layout
        is_settled = (
            layout.webtoon is not None or layout.direction in ("ltr", "rtl") or layout.first_page
        )
        plain = settings_from(
            {"order": self.building.order, "webtoon": False if is_settled else None}
        )
        return plain._replace(profile=self.profile, reading=self.reading)

    def for_book(self, named: Values, corrections: Values) -> "Settings":
        """With what is said of one book. Flags beat its corrections."""
        building, layout, changed = self.building, self.building.layout, dict(corrections)
        if layout.direction or layout.webtoon is not None:
            changed.pop("webtoon", None)
        if layout.direction or layout.webtoon:
            changed.pop("direction", None)
        layout = layout._replace(
            direction=changed["direction"] or "ltr" if "direction" in changed else layout.direction,
            webtoon=changed.get("webtoon", layout.webtoon),
        )
        cover = changed.pop("cover", None)
        return self._replace(
            describing=self.describing._replace(names=(), named=named, corrections=changed),
            building=building._replace(layout=layout, cover=building.cover or cover),
        )

    def with_updating(self, updating: Updating) -> "Settings":
        if self.force and (updating.update or updating.prune):
            flag = "--prune" if updating.prune else "--update"
            raise UsageError(f"{flag} replaces only what is outdated, and --force all; give one")
        if updating.backup_dir and not updating.backup:
            raise UsageError("--backup-dir keeps old files, and --no-backup does not; give one")
        if updating.backup_dir and self.force:
            raise UsageError("--force sets nothing aside; for --backup-dir, give --update instead")
        return self._replace(updating=updating._replace(update=updating.update or updating.prune))

    def with_progress(self, progress: Progress | None) -> "Settings":
        return self._replace(
            on_progress=progress, reading=self.reading._replace(on_progress=progress)
        )

    def for_format(self, target: Format | None) -> "Settings":
        building, recode = self.building, self.building.remaking.recode
        if target == "epub":
            if recode and recode.kind not in EPUB_IMAGES:
                raise UsageError(f"--recode: an EPUB cannot show {recode.kind}; take jpeg or webp")
            building = building._replace(held_types=EPUB_IMAGES)
        return self._replace(profile=self.needed_profile(target), building=building)

    def needed_profile(self, target: Format | None) -> Profile | None:
        """What a source has to be, by the program and the format. A .webpub can hold anything."""
        if target in (None, "webpub"):
            return self.profile
        by_format = PROFILES.get(target or "", DIVINA)
        if self.profile and self.profile != by_format:
            raise UsageError(f"{self.profile.noun} cannot be written as .{target}")
        return by_format


def settings_from(options: Options) -> Settings:
    _check(options)
    metadata = options.get("metadata")
    guided, to = options.get("guided"), options.get("to")
    screen, recode = options.get("screen"), options.get("recode")
    cover, transition = options.get("cover"), options.get("transition")
    return Settings(
        profile=PROFILES.get(options.get("profile") or ""),
        reading=Reading(
            exclude=tuple(options.get("exclude", ())),
            include=tuple(options.get("include", ())),
            encoding=options.get("encoding"),
            max_size=options.get("max_size"),
            broken="skip" if options.get("skip_broken") else "refuse",
            read_along=options.get("read_along", False),
            is_public=options.get("to") == "site",
            on_progress=options.get("on_progress"),
        ),
        describing=Describing(
            metadata=metadata.to_dict() if isinstance(metadata, Metadata) else dict(metadata or {}),
            series=options.get("series"),
            position=options.get("position"),
            strict_schema=options.get("strict_schema", False),
            names=tuple(options.get("names", ())),
        ),
        building=Building(
            cover=None if cover is None else os.fspath(cover),
            alternates=tuple(os.fspath(each) for each in options.get("alternates", ())),
            remaking=Remaking(
                slice=options.get("slice"),
                renditions=tuple(map(_parse_rendition, options.get("renditions", ()))),
                split=tuple(each for each in get_args(Split) if each in options.get("split", ())),
                trim=options.get("trim", False),
                screen=None if screen is None else _parse_screen(screen),
                recode=None if recode is None else _parse_recode(recode),
            ),
            layout=Layout(
                direction=options.get("direction"),
                webtoon=options.get("webtoon"),
                first_page=options.get("first_page"),
                spreads=options.get("spreads", True) and "panels" not in options.get("split", ()),
                transition=_parse_transition(transition) if transition else None,
            ),
            panels=options.get("panels", False),
            guided=None if guided is None else os.fspath(guided),
            order=options.get("order"),
        ),
        to=None if to == "site" else to,
        site=_publishing(cast(WritingOptions, options)) if to == "site" else None,
        force=options.get("force", False),
        keep_names=options.get("keep_names", False),
        on_warning=options.get("on_warning"),
        on_progress=options.get("on_progress"),
    )


def _publishing(options: WritingOptions) -> Publishing:
    base_url = options.get("base_url")
    if base_url is not None and re.search("[?#]", base_url):
        raise UsageError(f"--base-url: {base_url!r} must name a folder, with no ? or #")
    return Publishing(
        None if base_url is None else folder_url(base_url.removesuffix("index.html")),
        tuple(each for each in get_args(Format) if each in options.get("downloads", ())),
        options.get("shelf_title"),
        options.get("allow_remote", False),
        options.get("allow_scripts", False),
    )


def folder_url(given: str) -> str:
    """The value of `--base-url`, with a closing slash."""
    url = hrefs.escaped(given)
    if not (is_uri(url) and "://" in url):
        raise UsageError(f"--base-url: {given!r} is not an absolute URL")
    return url.removesuffix(MANIFEST_NAME).removesuffix("/") + "/"


_MIN_SLICE = 32
_FOR_SITES = {
    "base_url": "--base-url",
    "downloads": "--download",
    "shelf_title": "--shelf-title",
    "allow_remote": "--allow-remote",
    "allow_scripts": "--allow-scripts",
}
_LISTS = ("exclude", "include", "alternates", "renditions", "downloads", "split", "names")
_CHOICES = {
    "profile": ProfileName,
    "to": Target,
    "direction": Direction,
    "first_page": Side,
    "order": Order,
}


def _check(options: Mapping[str, Any]) -> None:
    """Refuse what a type checker would, for callers that use none."""
    for name, value in options.items():
        if name not in WritingOptions.__optional_keys__:
            raise UsageError(f"there is no option named {name!r}")
        choices = get_args(_CHOICES.get(name))
        if choices and value is not None and value not in choices:
            raise UsageError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
        if name in _LISTS and isinstance(value, str):
            raise UsageError(f"{name} takes a list, such as [{value!r}]")
        if name in _FOR_SITES and value and options.get("to") != "site":
            raise UsageError(f"{_FOR_SITES[name]} goes with --to site")
    for name, flag, kinds in (("downloads", "--download", Format), ("split", "--split", Split)):
        for each in options.get(name, ()):
            if each not in (choices := get_args(kinds)):
                raise UsageError(f"{flag} must be one of {', '.join(choices)}, not {each!r}")
    for pattern in set(options.get("names", ())) - {AUDIOBOOKSHELF}:
        compiled(pattern)
    if encoding := options.get("encoding"):
        try:
            b"a".decode(encoding, "replace")
        except (LookupError, ValueError):
            raise UsageError(
                f"--encoding: {encoding!r} is not a known text encoding; "
                "try shift_jis, gbk, cp437 or cp1252"
            ) from None
    if options.get("webtoon") and options.get("direction") in ("ltr", "rtl"):
        raise UsageError("--webtoon scrolls vertically, so --direction must be ttb or btt")
    if options.get("read_along") and (
        options.get("profile") or options.get("to") not in (None, "webpub", "site")
    ):
        raise UsageError("--read-along makes a .webpub or a site, with the webpub command")
    if options.get("first_page") and not options.get("spreads", True):
        raise UsageError("--first-page places a page in a spread; leave out --no-spreads")
    if (rows := options.get("slice")) is not None and not (
        isinstance(rows, int) and rows >= _MIN_SLICE
    ):
        raise UsageError(f"--slice must be a whole number of pixels, {_MIN_SLICE} or more")
    if not math.isfinite(options.get("position") or 0):
        raise UsageError("--position must be a finite number")


def _parse_rendition(given: str) -> tuple[str, int | None]:
    """Split "FORMAT[@WIDTH]"."""
    match = re.fullmatch(r"(?ai)(jpe?g|png|webp|avif)(?:@([1-9]\d{0,5}))?", given)
    if match is None:
        raise UsageError(
            f"--rendition: {given!r} is not FORMAT[@WIDTH], with jpeg, png, webp or avif as FORMAT"
        )
    return match[1], int(match[2] or 0) or None


def _image_type(name: str) -> str:
    return f"image/{name.lower().replace('jpg', 'jpeg')}"


def _parse_screen(given: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{1,5})[xX×](\d{1,5})", str(given).strip(), re.ASCII)
    if match is None or min(int(match[1]), int(match[2])) < _MIN_SLICE:
        raise UsageError(
            f"--screen: {given!r} is not WIDTHxHEIGHT in pixels, such as 1072x1448, "
            f"with each {_MIN_SLICE} or more"
        )
    return int(match[1]), int(match[2])


def _parse_recode(given: str) -> Encoding:
    match = re.fullmatch(r"(?ai)png|(jpe?g|webp|avif)(?::([1-9]\d?|100))?", str(given))
    if match is None:
        raise UsageError(
            f"--recode: {given!r} is not FORMAT[:QUALITY], with jpeg, webp, avif or png as FORMAT "
            "and 1 to 100 as QUALITY, which png has not"
        )
    return Encoding(_image_type(match[1] or "png"), int(match[2] or 0) or None)


def _parse_transition(given: str) -> tuple[str, int | None]:
    """Split "TYPE[:MS]"."""
    match = re.fullmatch(r"(?a)(cut|dissolve|slide-in|slide-out|push)(?::([1-9]\d{0,6}))?", given)
    if match is None:
        raise UsageError(
            f"--transition: {given!r} is not TYPE[:MS], with cut, dissolve, slide-in, slide-out or "
            "push as TYPE. An animation needs files, so it goes in manifest.json."
        )
    return match[1], int(match[2] or 0) or None
