"""The one place where the encoding of a text file is decided."""

import codecs
import re
from typing import NamedTuple

from packager.errors import Warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SOUND_PER_STRAY = 4
_DECLARATION = (
    rb"""(?i)(?:(?:<\?xml[^>]*?encoding|<meta[^>]*?charset)\s*=|\A@charset)\s*["']?([\w.:-]+)"""
)
# Files that declare these are in practice written in the Windows superset.
_SUPERSETS = {"iso8859-1": "cp1252", "shift_jis": "cp932", "gb2312": "gb18030", "euc_kr": "cp949"}


class Decoded(NamedTuple):
    text: str
    codec: str
    # Whether nothing but the lack of a better one speaks for the codec.
    is_guess: bool = False


def decode(data: bytes, label: str, warn: Warn, encoding: str | None = None) -> str:
    return decode_with_codec(data, label, warn, encoding).text


def decode_with_codec(data: bytes, label: str, warn: Warn, encoding: str | None) -> Decoded:
    """Decode by byte-order mark, as UTF-8, as declared, or as `encoding`, in that order.

    UTF-8 goes before the declaration because other text is almost never valid UTF-8, while
    declarations are often wrong.
    """
    if wide := wide_encoding(data):
        try:
            return Decoded(data.decode(wide).lstrip("\ufeff"), wide)
        except UnicodeError:
            warn(f"{label}: some of it is not valid {wide.upper()}, and was replaced")
            return Decoded(data.decode(wide, "replace"), wide)
    data = data.removeprefix(codecs.BOM_UTF8)
    declared = declared_encoding(data, label, warn)
    # ISO-2022 is the exception: it is made of ASCII bytes.
    is_seven_bit = declared is not None and declared.startswith("iso2022")
    for candidate in (None if is_seven_bit else "utf-8", declared, encoding):
        try:
            if candidate:
                return Decoded(data.decode(candidate).lstrip("\ufeff"), candidate)
        except (UnicodeError, LookupError):
            continue
    text = data.decode("utf-8", "replace")
    # Legacy text passes for UTF-8 only here and there. If most of it does, a byte has strayed in.
    if len(text) - len(text.encode("ascii", "ignore")) >= _SOUND_PER_STRAY * text.count("\ufffd"):
        warn(f"{label}: some of it is not valid UTF-8, and was replaced")
        return Decoded(text, "utf-8")
    warn(f"{label}: not UTF-8, so read as Windows-1252; if its text looks wrong, use --encoding")
    return Decoded(data.decode("cp1252", "replace"), "cp1252", is_guess=True)


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte-order mark or by the zero bytes of ASCII characters."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    zeros = [byte == 0 for byte in data[:4]]
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    return "utf-16-be" if zeros == [True, False, True, False] else None


def declared_encoding(data: bytes, label: str, warn: Warn) -> str | None:
    match = re.search(_DECLARATION, data[:1024])
    if match is None:
        return None
    declared = match[1].decode()
    if (name := known_encoding(declared)) is None:
        warn(f"{label}: declares the encoding {declared}, which it is not in; that was ignored")
    return name


def known_encoding(declared: str) -> str | None:
    """The codec for a name that was read as ASCII, and so cannot mean UTF-16."""
    try:
        name = codecs.lookup(declared).name
        "a".encode(name)  # Python also has codecs such as "hex", which are not for text.
    except (LookupError, UnicodeError):
        return None
    return None if name.startswith(("utf-16", "utf-32")) else _SUPERSETS.get(name, name)


def collapse(text: str) -> str:
    """Trim, and turn each run of markup white space into one space."""
    return re.sub(r"[ \t\r\n\f]+", " ", text).strip()


def has_markup(text: str) -> bool:
    """An entity alone does not count beside a "<" that starts no tag, which would then be lost."""
    if re.search(r"(?i)</(p|div|span|b|i|u|a|em|strong|li|h\d)>|<br ?/?>|\A\s*<p>", text):
        return True
    return "<" not in text and re.search(r"(?i)&(amp|quot|nbsp|#\d+);", text) is not None
