"""Several books as the parts of one. Here is only the remark that this leaves on a book."""

from pathlib import Path
from typing import NamedTuple


class Joined(NamedTuple):
    """Where a book's parts lie, in their order."""

    parts: list[Path]
