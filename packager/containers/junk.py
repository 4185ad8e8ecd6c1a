"""Names that are no part of any book."""

import fnmatch
import functools
import re
from collections.abc import Sequence

# The ending of the folders in which `--update` sets old files aside.
SET_ASIDE = ".replaced"

# Finder keeps a folder's picture in "Icon" and a carriage return, which a share writes as U+F00D.
_OF_SYSTEMS = re.compile(
    r"(?is)__macosx|(eh)?thumbs\.db|desktop\.ini|icon[\r\uf00d]|.*\.(part|replaced)|@eadir"
    r"|lost\+found|system volume information|[#@$.]recycle(\.bin)?|recycler|network trash folder"
    r"|[#~.]snapshots?|@recently-snapshot"
    r"|\.(_.*|@__.*|(cal)?trash.*|thumb.*|cache|apple.*|git|svn|hg|sync|stversions|yacreader.*)"
)


def is_junk(segment: str) -> bool:
    """Whether a file or folder is a system's own or ours, such as a bin. Nobody needs telling."""
    return _OF_SYSTEMS.fullmatch(segment) is not None


def is_hidden(segment: str) -> bool:
    """Systems hide "...And the Sea" too, but that is a title."""
    return segment.startswith(".") and not re.match(r"\.\.+[^.]", segment)


@functools.lru_cache(1024)  # It is asked of every step of every path.
def is_ignored(segment: str) -> bool:
    return is_hidden(segment) or is_junk(segment)


_BACKUP = (
    r"(?is).*(~|\.([a-z]{3,4}[_-])?(bak\d*|backup|bk|old|orig|save?|sw[op]|te?mp)|\.\w+_original)"
    r"|#.*#"
)
_OF_PAINTERS = (
    r"(?is).*\.(ps[db]|kra|krz|clip|cmc|lip|xcf|ora|sai2?|mdp|procreate|af(photo|design|pub)|ai|indd"
    r"|pdn|pxd|aseprite|blend\d?)"
)


def is_backup(name: str) -> bool:
    """Such as 01.jpg~. Its bytes are those of a page, but it is none."""
    return re.fullmatch(_BACKUP, name.rpartition("/")[2]) is not None


def is_drafts_folder(name: str) -> bool:
    return name.strip("_ ").lower() in ("wip", "drafts")


def is_working_file(path: str) -> bool:
    """Whether a file of a folder belongs to the making of a book, rather than to the book."""
    *folders, name = path.split("/")
    is_unfinished = is_backup(name) or any(map(is_drafts_folder, folders))
    return is_unfinished or re.fullmatch(_OF_PAINTERS, name) is not None


# In front of a glob, it lets that match only at the start of a path. Nobody can type it.
FROM_THE_ROOT = "\0/"


def is_excluded(name: str, patterns: Sequence[str]) -> bool:
    """Whether a glob matches the path, or any run of its folders and name."""
    globs = (f"*{'' if g.startswith(FROM_THE_ROOT) else '/'}{g.strip('/')}/*" for g in patterns)
    return any(fnmatch.fnmatchcase(f"{FROM_THE_ROOT}{name}/", glob) for glob in globs)
