"""BLAKE2sp, which RAR 5 can state in place of a CRC. hashlib has its nodes, but not the tree."""

import hashlib

_LEAVES, _BLOCK = 8, 64
_ROUND = _LEAVES * _BLOCK


class Blake2sp:
    def __init__(self) -> None:
        self._leaves = [_node(0, each, is_last=each == _LEAVES - 1) for each in range(_LEAVES)]
        self._size = 0

    def update(self, data: bytes) -> None:
        """The leaves take the blocks in turn."""
        for number, leaf in enumerate(self._leaves):
            first = number * _BLOCK - self._size % _ROUND
            starts = range(first + _ROUND if first <= -_BLOCK else first, len(data), _ROUND)
            leaf.update(b"".join([data[at if at > 0 else 0 : at + _BLOCK] for at in starts]))
        self._size += len(data)

    def digest(self) -> bytes:
        root = _node(1, 0, is_last=True)
        root.update(b"".join(leaf.digest() for leaf in self._leaves))
        return root.digest()


def _node(depth: int, offset: int, *, is_last: bool) -> hashlib.blake2s:
    return hashlib.blake2s(
        fanout=_LEAVES,
        depth=2,
        inner_size=32,
        node_depth=depth,
        node_offset=offset,
        last_node=is_last,
    )
