"""The flags that several verbs share, with their help."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from packager.manifest.grammar import ROLES
from packager.options import Direction, Order, Side, Target


class Flag(NamedTuple):
    # The name of the library's option, or for metadata the manifest's key.
    key: str
    spelling: str
    type: Any
    metavar: str | None
    help: str
    # The one program, besides webpub, whose help shows it. The other takes it all the same.
    suits: str | None = None
    # The least and the greatest whole number.
    span: tuple[int | None, int | None] = (None, None)
    # By program, where it is not `help`.
    own_help: Mapping[str, str] | None = None

    @property
    def is_text(self) -> bool:
        """Unlike a path, whose bytes must stay as they are."""
        return self.metavar in ("TEXT", "NAME", "URI", "URL", "PATTERN")


class Group(NamedTuple):
    title: str
    flags: Sequence[Flag]
    # The one program, besides webpub, that has a use for these flags.
    program: str | None = None


_MANY = list[str]
_OR_SITE = "or site, a folder that any browser can read. By default the output's extension decides."

FORCE = Flag("force", "--force -f", bool, None, "Replace existing output.")
UNPACKING = Group("Output", [FORCE._replace(help="Replace the files that the package holds.")])
WRITING = Group(
    "Output",
    [
        Flag(
            "to",
            "--to",
            Target,
            "FORMAT",
            "For a comic: divina, cbz or epub. For audio: audiobook. "
            f"For any book: webpub, {_OR_SITE}",
            own_help={
                "divina": f"divina, cbz, epub, webpub, {_OR_SITE}",
                "audiobook": f"audiobook, webpub, {_OR_SITE}",
            },
        ),
        FORCE,
        Flag(
            "keep_names",
            "--keep-names",
            bool,
            None,
            "Percent-encode odd file names instead of renaming them.",
        ),
    ],
)
SITE = Group(
    "With --to site",
    [
        Flag("base_url", "--base-url", str, "URL", "The web address that the site will have."),
        Flag(
            "downloads",
            "--download",
            _MANY,
            "FORMAT",
            "Also offer each book as a file, in a format that --to takes. Repeatable.",
        ),
        Flag("allow_remote", "--allow-remote", bool, None, "Let books load from other hosts."),
        Flag("allow_scripts", "--allow-scripts", bool, None, "Let books run their scripts."),
    ],
)
SHELF = Group(SITE.title, [Flag("shelf_title", "--shelf-title", str, "TEXT", "A library's title.")])
READING = Group(
    "Reading",
    [
        Flag(
            "exclude", "--exclude", _MANY, "GLOB", "Ignore matching files and folders. Repeatable."
        ),
        Flag(
            "include",
            "--include",
            _MANY,
            "GLOB",
            "Take matching files along, though they are no part of the book. Repeatable.",
        ),
        Flag(
            "encoding",
            "--encoding",
            str,
            "NAME",
            "The code page of names, tags and text that are not UTF-8.",
        ),
        Flag(
            "skip_broken",
            "--skip-broken",
            bool,
            None,
            "Leave out broken pages and tracks, with a warning.",
        ),
        Flag(
            "max_size", "--max-size", str, "SIZE", "Let an archive unpack to this much, such as 8G."
        ),
    ],
)
CHECKING = Group(
    "Reading", [flag for flag in READING.flags if flag.key in ("encoding", "max_size")]
)
METADATA_FLAGS = [
    Flag("title", "--title", str, "TEXT", "The title."),
    Flag("subtitle", "--subtitle", str, "TEXT", "The subtitle."),
    Flag("sortAs", "--sort-as", str, "TEXT", "The title as it should sort."),
    Flag("identifier", "--identifier", str, "URI", "A URI, or a bare ISBN, UUID or DOI."),
    Flag("language", "--language", _MANY, "TAG", "A language, such as en or pt-BR. Repeatable."),
    Flag("description", "--description", str, "TEXT", "A description in plain text."),
    Flag(
        "published",
        "--published",
        str,
        "DATE",
        "The date of publication: 2019, 2019-06 or 2019-06-30.",
    ),
    Flag("subject", "--subject", _MANY, "TEXT", "A subject. Repeatable."),
    Flag(
        "collection", "--collection", _MANY, "NAME", "A collection that the book is in. Repeatable."
    ),
]
_ROLES_OF_ONE_KIND = {"narrator": "audiobook"} | dict.fromkeys(
    ("artist", "letterer", "penciler", "colorist", "inker"), "divina"
)
CREDIT_FLAGS = [
    Flag(role, f"--{role}", _MANY, "NAME", "", _ROLES_OF_ONE_KIND.get(role)) for role in ROLES
]
NAMING = Group(
    "Metadata",
    [
        Flag(
            "names",
            "--names",
            _MANY,
            "PATTERN",
            'Take metadata from each path. Give a pattern such as "{author}/{title}", or the word '
            "audiobookshelf. Repeatable.",
        )
    ],
)
SCREENS = Group(
    "Small screens",
    [
        Flag("screen", "--screen", str, "WxH", "Shrink pages to fit, such as 1072x1448."),
        Flag("trim", "--trim", bool, None, "Take off empty margins."),
        Flag(
            "split",
            "--split",
            _MANY,
            "spreads|panels",
            "Cut double pages in two, or put each page's panels after it. Repeatable. "
            "all-spreads cuts every landscape page, even one that shows no fold.",
        ),
        Flag(
            "recode",
            "--recode",
            str,
            "FORMAT[:QUALITY]",
            "Replace pages by jpeg, webp, avif or png, where that is smaller.",
        ),
    ],
    "divina",
)
# Those of one kind of book come first, since they decide most.
BUILDING = [
    Group(
        "Comics",
        [
            Flag(
                "direction", "--direction", Direction, "ltr|rtl|ttb|btt", "The reading direction."
            ),
            Flag("panels", "--panels", bool, None, "Find the panels, to read them one by one."),
            Flag(
                "guided",
                "--guided",
                Path,
                "FILE.json",
                "Take the panels from a guided navigation document.",
            ),
            Flag("webtoon", "--webtoon", bool, None, "Scroll the pages as one vertical strip."),
            Flag("no_webtoon", "--no-webtoon", bool, None, "Keep tall pages as pages."),
            Flag(
                "slice", "--slice", int, "PIXELS", "Cut a strip's pages that are taller than this."
            ),
            Flag(
                "first_page",
                "--first-page",
                Side,
                "left|right",
                "The side of the first page after the cover.",
            ),
            Flag("no_spreads", "--no-spreads", bool, None, "Do not place pages left and right."),
            Flag(
                "renditions",
                "--rendition",
                _MANY,
                "FORMAT[@WIDTH]",
                "Make an alternate of each page, such as webp@800. Repeatable.",
            ),
            Flag(
                "transition",
                "--transition",
                str,
                "TYPE[:MS]",
                "Between all pages: cut, dissolve, slide-in, slide-out or push.",
            ),
        ],
        "divina",
    ),
    SCREENS,
    Group(
        "Audiobooks",
        [
            Flag(
                "order",
                "--order",
                Order,
                "name|tags",
                "Order the tracks by file name, or by their tags.",
            )
        ],
        "audiobook",
    ),
    Group(
        "DAISY",
        [
            Flag(
                "read_along",
                "--read-along",
                bool,
                None,
                "Keep a talking book's text in step with its voice, rather than make an audiobook.",
            )
        ],
        "webpub",
    ),
]
DESCRIBING = [
    Group(
        "Metadata",
        [
            *METADATA_FLAGS,
            Flag("series", "--series", str, "NAME", "The series that the book is in."),
            Flag("position", "--position", float, "NUMBER", "The book's number in its series."),
            Flag(
                "cover", "--cover", Path, "FILE", "The cover: a file of the source, or any image."
            ),
            Flag(
                "metadata", "--metadata", Path, "FILE.json", "Any other metadata, as in a manifest."
            ),
            Flag(
                "strict_schema",
                "--strict-schema",
                bool,
                None,
                "Leave out the directions ttb and btt, which today's schema lacks.",
                "divina",
            ),
        ],
    ),
    NAMING,
    Group(
        "Accessibility",
        [
            Flag(
                "hazard",
                "--hazard",
                _MANY,
                "NAME",
                "Such as flashing, noSoundHazard or none. Repeatable.",
            ),
            Flag("summary", "--accessibility-summary", str, "TEXT", "What a reader can expect."),
        ],
    ),
    Group("Credits, each repeatable", CREDIT_FLAGS),
    Group(
        "Alternates",
        [
            Flag(
                "alternates",
                "--alternate",
                _MANY,
                "[LANG=]DIR",
                "Take other formats, sizes or translations from the files of the same names in "
                "this folder. Repeatable.",
            )
        ],
    ),
]
QUIET = Group("Options", [Flag("quiet", "--quiet -q", bool, None, "Print only data and errors.")])
