"""The list of the files that we wrote into a site's folder. No other file there is ours."""

import contextlib
import json
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from packager import limits
from packager.containers.container import fold
from packager.containers.junk import is_junk
from packager.errors import PackagerError, os_failure
from packager.manifest import hrefs
from packager.options.values import StrPath

# Some hosts hide names that start with a dot or an underscore.
OUR_FOLDER = "webpub-site"
PAGE_NAME = "index.html"
# A service worker serves only the folder that it lies in, so this one cannot lie in ours.
WORKER_NAME = "webpub-offline.js"
# Without it, GitHub Pages leaves out the files whose names start with an underscore.
NO_JEKYLL = ".nojekyll"
# The path of a shelf's feed of all books, without its extension.
ALL_BOOKS = "opds"
FEED_NAME, PODCAST_NAME = "feed.xml", "podcast.xml"
# Without it, Cloudflare Pages answers with the shelf for any file that is missing.
NOT_FOUND_NAME = "404.html"
LEDGER_PATH = f"{OUR_FOLDER}/ledger.json"
_VERSION = 2


class Stamp(NamedTuple):
    size: int
    crc: int


class Ledger(NamedTuple):
    files: Mapping[str, Stamp]
    # What the shelf shows of a book. A shelf's own has its title, its address and its look.
    card: Mapping[str, Any]
    is_shelf: bool = False
    # False while files are being moved in. Then `files` has those of both editions.
    is_whole: bool = True
    # The folder, with its slash, that holds a book which has a name of ours among its own.
    wrapping: str = ""
    # How far above lies the library's folder, whose viewer the book shares. 0 if it has its own.
    depth: int = 0
    # What a package has in its zip comment. A shelf's has the flags that keep books off it.
    record: str = ""
    # The folders that the book had before it was renamed, from the library's.
    former: Sequence[str] = ()

    @property
    def size(self) -> int:
        return sum(stamp.size for stamp in self.files.values())

    def lost_viewer(self, folder: StrPath) -> str | None:
        """Where a book's page looks for the viewer in vain, as it does once its folder is moved."""
        # As a browser goes up, whatever links lead here.
        root = os.path.abspath(os.path.join(folder, *[os.pardir] * self.depth))
        return None if is_site(root) else "../" * self.depth + OUR_FOLDER

    def as_json(self) -> bytes:
        return json.dumps({"version": _VERSION, **self._asdict()}, separators=(",", ":")).encode()


def is_reserved(path: str) -> bool:
    """Whether a path in a book's folder belongs to the site rather than to the book."""
    ours = OUR_FOLDER, PAGE_NAME, WORKER_NAME, NO_JEKYLL, PODCAST_NAME
    return fold(path.partition("/")[0]) in ours


def may_hold_books(name: str) -> bool:
    """Whether the shelf looks for books in a folder of this name."""
    return fold(name) != OUR_FOLDER and not is_junk(name)


def is_site(folder: StrPath) -> bool:
    return os.path.isfile(os.path.join(folder, LEDGER_PATH))


def read_ledger(folder: StrPath) -> Ledger | None:
    if not is_site(folder):
        return None
    path = os.path.join(folder, *LEDGER_PATH.split("/"))
    try:
        limits.check_document_size(os.path.getsize(path), path)
        with open(path, "rb") as file:
            return _parse(json.load(file), path)
    except OSError as error:
        raise os_failure(path, error) from None
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise PackagerError(
            f"{path}: damaged, so the site's own files cannot be told from others; "
            "remove the site's files, and make it again"
        ) from None


def library_around(folder: StrPath) -> Path | None:
    for home in Path(os.path.abspath(folder)).parents:
        with contextlib.suppress(PackagerError):  # A run that writes there says what is wrong.
            if (ledger := read_ledger(home)) and ledger.is_shelf:
                return home
    return None


def _parse(data: dict[str, Any], path: str) -> Ledger:
    if data.pop("version", _VERSION) not in range(1, _VERSION + 1):
        raise PackagerError(f"{path}: written by a later release; upgrade webpub-packager")
    ledger = Ledger(**data)
    files = {name: Stamp(*map(int, stamp)) for name, stamp in ledger.files.items()}
    # An update removes these files, so none may lead elsewhere.
    are_plain = all(
        name and hrefs.normalize_path(name) == name for name in (*files, *ledger.former)
    )
    is_typed = isinstance(ledger.card, dict) and isinstance(ledger.record, str)
    is_near = isinstance(ledger.depth, int) and 0 <= ledger.depth <= limits.MAX_NESTING + 1
    if not (are_plain and is_typed and is_near and re.fullmatch(r"([\w-]+/)?", ledger.wrapping)):
        raise ValueError(path)
    return ledger._replace(files=files, former=tuple(ledger.former))
