"""What a parent and its worker tell each other, as pickles."""

from typing import NamedTuple

# A worker's first words, with its process id. Python may print anything before them.
GREETING = b"\0a worker of webpub-packager is ready: "


class Prepare(NamedTuple):
    """The start of a pool's calls. Supplies follow, up to a None."""

    # Both are full names. What `opener` makes of the supplies is each call's first argument.
    function: str
    opener: str | None


class Call(NamedTuple):
    arguments: tuple[object, ...]


class Answer(NamedTuple):
    # What the function returned, or the PackagerError that it raised.
    value: object


class ExpectPixels(NamedTuple):
    pixels: int
