"""Archives of other kinds than zip, built in code."""

import io
import struct
import tarfile
import zlib
from pathlib import Path


def tar(files, name="book.cbt", mode="w"):
    with tarfile.open(name, mode) as file:
        for path, data in files.items():
            info = tarfile.TarInfo(path)
            info.size = len(data)
            file.addfile(info, io.BytesIO(data))
    return Path(name)


def rar(files, **settings):
    import rars

    builder = rars.RarBuilder(**settings)
    for path, data in files.items():
        builder.add_bytes(data, path)
    Path("book.cbr").write_bytes(builder.to_bytes())
    return Path("book.cbr")


def seven_zip(files):
    import py7zr

    with py7zr.SevenZipFile("book.cb7", "w") as file:
        for path, data in files.items():
            file.writestr(data, path)
    return Path("book.cb7")


# RAR as its technotes lay it out, for what rars does not write.


def _numbers(*values):
    data = bytearray()
    for value in values:
        while value > 0x7F:
            data.append(value & 0x7F | 0x80)
            value >>= 7
        data.append(value)
    return bytes(data)


def _rar5_block(kind, fields, flags=0, data=b"", extra=b""):
    sizes = [len(extra)] * bool(extra) + [len(data)]
    body = _numbers(kind, flags | 0x2 | bool(extra), *sizes) + fields + extra
    body = _numbers(len(body)) + body
    return struct.pack("<L", zlib.crc32(body)) + body + data


def rar5_member(name, data, size, crc=None, *, split=0, compression=0, extra=b""):
    """`split` has 1 if it began in the volume before, and 2 if it goes on in the next."""
    check = b"" if crc is None else struct.pack("<L", crc)
    fields = _numbers(0x4 if check else 0, size, 0x20) + check
    fields += _numbers(compression, 0, len(name.encode())) + name.encode()
    return _rar5_block(2, fields, split << 3, data, extra)


def rar5_link(name, target, size, how):
    """`how` is 1 to 3 for symbolic links, 4 for a hard link, and 5 for a copy."""
    record = _numbers(5, how, 0, len(target.encode())) + target.encode()
    return rar5_member(name, b"", size, 0, extra=_numbers(len(record)) + record)


def rar5_volume(members, number=None, *, is_last=True, is_solid=False):
    flags = (number is not None) | 2 * bool(number) | 4 * is_solid
    main = _rar5_block(1, _numbers(flags, *[number] * bool(number)))
    return b"Rar!\x1a\x07\1\0" + main + b"".join(members) + _rar5_block(5, _numbers(not is_last))


def _rar4_block(kind, flags, fields):
    body = struct.pack("<BHH", kind, flags, 7 + len(fields)) + fields
    return struct.pack("<H", zlib.crc32(body) & 0xFFFF) + body


def _rar4_member(name, data, size, crc, *, split):
    fields = struct.pack("<LLBLLBBHL", len(data), size, 2, crc, 0x5021 << 16, 20, 48, len(name), 32)
    return _rar4_block(0x74, 0x8000 | split, fields + name.encode()) + data


def _rar4_volume(members, number, *, is_last):
    main = _rar4_block(0x73, 0x11 if number else 0x111, bytes(6))
    end = _rar4_block(0x7B, 0x8 | (not is_last), struct.pack("<H", number))
    return b"Rar!\x1a\x07\0" + main + b"".join(members) + end


def rar_volumes(files, names, version=5, cuts=None):
    """Stored files across volumes. `cuts` count the files' bytes, and are even unless given."""
    member, volume = (rar5_member, rar5_volume) if version == 5 else (_rar4_member, _rar4_volume)
    total = sum(map(len, files.values()))
    cuts = cuts or [total * n // len(names) for n in range(1, len(names))]
    for number, (low, high) in enumerate(zip([0, *cuts], [*cuts, total], strict=True)):
        members, start = [], 0
        for name, data in files.items():
            if piece := data[max(low - start, 0) : max(high - start, 0)]:
                goes_on = start + len(data) > high
                crc, split = zlib.crc32(piece if goes_on else data), (start < low) + 2 * goes_on
                members.append(member(name, piece, len(data), crc, split=split))
            start += len(data)
        path = Path(names[number])
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(volume(members, number, is_last=high == total))
    return list(map(Path, names))
