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


# In front of a glob, it lets that match only at the start of a path. Nobody can type it.
FROM_THE_ROOT = "\0/"


def is_excluded(name: str, patterns: Sequence[str]) -> bool:
    """Whether a glob matches the path, or any run of its folders and name."""
    globs = (f"*{'' if g.startswith(FROM_THE_ROOT) else '/'}{g.strip('/')}/*" for g in patterns)
    return any(fnmatch.fnmatchcase(f"{FROM_THE_ROOT}{name}/", glob) for glob in globs)
