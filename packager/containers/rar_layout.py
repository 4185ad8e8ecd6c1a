"""Where the members of a RAR archive lie, in one volume or across several.

rars holds all of an archive in memory, and reads no set of volumes into memory. So it is given
small archives that are put together here: the opening blocks, and just the members that it needs.
"""

from collections.abc import Iterator
from typing import NamedTuple

from packager import limits
from packager.containers.entry import Entry, MemoryEntry, Piece
from packager.containers.rar_headers import SIGNATURE, Block, read_block, unsplit_header
from packager.errors import BrokenFileError, EncryptedError, PackagerError

# As far as RAR itself looks behind the program of a self-extractor.
_MAX_PROGRAM_SIZE = 4 << 20


class Opening(NamedTuple):
    # Where the signature is.
    start: int
    main: Block


class Member(NamedTuple):
    block: Block
    # Its header and its data.
    pieces: list[Piece]


class Volume(NamedTuple):
    file: Entry
    main: Block
    # From the signature to the first member.
    opening: Piece
    members: list[Member]
    end: Block | None
    # Where its last block ends.
    stop: int

    @property
    def number(self) -> int | None:
        """Its place in its set, from 0. RAR 2 does not tell."""
        return self.end.number if self.end and self.main.number is None else self.main.number

    @property
    def goes_on(self) -> bool:
        return bool(self.end and self.end.goes_on) or any(
            each.block.goes_on for each in self.members[-1:]
        )


def find_opening(file: Entry) -> Opening | None:
    """The start of the archive, which may follow a program. That holds the signature too."""
    with file.open() as stream:
        head = stream.read(8)
        if not SIGNATURE.match(head):
            head += stream.read(_MAX_PROGRAM_SIZE)
        for match in SIGNATURE.finditer(head):
            stream.seek(match.end())
            block = read_block(stream, is_rar5=bool(match[1]))
            if block and block.is_intact and block.kind in ("main", "locked"):
                return Opening(match.start(), block)
    return None


def read_volume(file: Entry) -> Volume:
    """An archive that is not split is its own only volume."""
    if (found := find_opening(file)) is None:
        raise _damaged(file, "it has no sound header")
    start, main = found
    if main.kind == "locked":
        raise encrypted(file.label)
    members, end = list[Member](), None
    opening_stop = stop = start + (8 if main.is_rar5 else 7)
    for block, piece in _blocks(file, stop, is_rar5=main.is_rar5):
        stop = piece.start + piece.size
        if block.kind == "end":
            end = block
        elif block.kind == "member":
            members.append(Member(block, [piece]))
            limits.check_entry_count(len(members), file.label)
        elif not members:
            opening_stop = stop
    return Volume(file, main, Piece(file, start, opening_stop - start), members, end, stop)


def _blocks(file: Entry, position: int, *, is_rar5: bool) -> Iterator[tuple[Block, Piece]]:
    with file.open() as stream:
        # Only RAR 5 is sure to have an end block.
        while position < file.size or is_rar5:
            stream.seek(position)
            block = read_block(stream, is_rar5=is_rar5)
            if block is None or position + len(block.header) + block.data_size > file.size:
                raise _damaged(file, f"the block at byte {position:,} is not whole")
            # rars checks the header of a whole member, in all its old forms. It sees no other.
            is_whole_member = block.kind == "member" and not (block.continues or block.goes_on)
            if not (block.is_intact or is_whole_member):
                raise _damaged(file, f"the header at byte {position:,} does not match its CRC")
            size = len(block.header) + block.data_size
            yield block, Piece(file, position, size)
            if block.kind == "end":
                return
            position += size


def whole_members(volumes: list[Volume]) -> Iterator[Member]:
    """The members of a complete set, with those that were split put together again."""
    begun: list[Member] = []
    for volume in volumes:
        for member in volume.members:
            block = member.block
            if block.continues != bool(begun) or (begun and begun[0].block.name != block.name):
                raise BrokenFileError(
                    f"{volume.file.label}: does not go on from the volume before it; "
                    "one is missing, or is of another set"
                )
            begun.append(member)
            if not block.goes_on:
                yield _unsplit(begun) if block.continues else member
                begun = []
    if begun:
        raise _damaged(volumes[-1].file, "it ends inside a file")


def _unsplit(parts: list[Member]) -> Member:
    data = [
        Piece(own.entry, own.start + len(block.header), block.data_size) for block, (own,) in parts
    ]
    last = parts[-1]
    header = MemoryEntry("", unsplit_header(last.block, sum(piece.size for piece in data)))
    return Member(last.block, [Piece.whole(header), *data])


def _damaged(file: Entry, cause: str) -> BrokenFileError:
    return BrokenFileError(f"{file.label}: a damaged or truncated RAR archive: {cause}")


def encrypted(label: str) -> PackagerError:
    return EncryptedError(f"{label}: encrypted with a password; extract it with a RAR tool first")
