"""Natural order of file names: the order that a person numbering them had in mind."""

import functools
import re
import unicodedata

_TOKEN = re.compile(r"(\d+)|([^\W\d_]+)|([\W_])")
_LETTER_BEFORE_PAGE = re.compile(r"(?<=\d)[a-d](?=p(?:g|age)?\d)")
_EXTENSION = re.compile(
    r"(?ai)\.((?=\d*[a-z])[a-z0-9]{1,5}|divina|audiobook|webpub|jsonld|webmanifest)\Z"
)

_ART = r"(cover |art )?gallery|artworks?|sketch(es|book)|pin-?ups|variant covers"
_EXTRAS = (
    r"(?i)[\W_]*(extras?|bonus|omake|samples?|specials?|supplements?|appendix|credits|back ?matter"
    rf"|{_ART})([ _](material|content|stuff|art|stor(y|ies)|(track|page|feature|chapter|cover)s?"
    rf"|{_ART}))?([\W\d_]*| ?[-:(].*)"
)
_GENERIC = (
    r"(?i)[\W_]*(audio|book|comic|output|merged|unknown( album| title)?|no title"
    r"|(audio[ _-]?(book|track)|track|untitled|hörbuch)([ _(-]{0,3}\d{1,3})?)[\W_]*"
)
# Folders that hold books of any series.
NO_SERIES = {
    "", ".", "..", "audiobooks", "books", "cbz", "chapters", "comics", "desktop", "documents",
    "downloads", "in", "input", "library", "manga", "new folder", "out", "temp", "tmp", "volumes",
}  # fmt: skip
_FRONT = (
    r"(?i)[\W_]*(?:((?:front[ _-]?)?cover(?:[ _-]?page)?)|(front[ _-]?matter|title[ _-]?pages?)"
    r"|((?:table[ _]of[ _])?contents|toc)|(foreword|preface|intro(?:duction)?)|(prologue?))[\W_]*"
)

_END = r"(?![^\W\d_])"
# The first, middle and last part, in Japanese, Chinese and Korean.
_PART = (
    rf"([前中後后])[編篇编半]{_END}|([上中下])[巻卷册冊部集篇編]{_END}"
    r"|(?<![^\W_])([上中下상중하])(?![^\W_])"
    rf"|(?<![가-힣])([상중하](?=[권편])|[전후](?=편)).{_END}"
)
_PART_NUMBERS = dict(zip("前上상전中중後后下하후", "11112233333", strict=True))
# Within a name, it sorts ahead of any number. No file has it.
TO_FRONT = "\0"

# The kinds of token, in the order they sort. So "Ch 3 - Title" is ahead of "Ch 3 (2) - Title",
# and that of "Ch 3a - Title" and then of "Ch 3.5 - Title".
_TO_FRONT, _NUMBER, _WORD, _BRACKET, _LETTER, _DECIMAL_POINT, _TO_BACK = range(7)

_Token = tuple[int, int, str]


@functools.lru_cache(maxsize=4096)
def split_extension(name: str) -> tuple[str, str]:
    """Split "p1.jpg" into "p1" and ".jpg". The ".5" of "Chapter 3.5" is no extension."""
    match = _EXTENSION.search(name)
    if match is None or match.start() == 0 or name[match.start() - 1] == "/":
        return name, ""
    return name[: match.start()], match.group()


def extension_of(path: str) -> str:
    """In lower case, with its dot."""
    return split_extension(path)[1].lower()


def stem_of(path: str) -> str:
    """The "p1" of "Chapter 1/p1.jpg"."""
    return split_extension(path.rpartition("/")[2])[0]


def natural_key(path: str) -> list[tuple[list[_Token], str]]:
    """A sort key that is a total order, and the same on every platform."""
    *folders, name = path.split("/")
    keys = [(_tokens(folder), folder) for folder in folders]
    return [*keys, (_tokens(split_extension(name)[0]), name)]


def with_part_numbers(text: str) -> str:
    """Write 前編 as "part 1" and 後編 as "part 3"."""
    if text.isascii():
        return text
    return re.sub(
        rf"[(（【〈《「『\[]?(?:{_PART})[)）】〉》」』\]]?",
        lambda k: f" part {_PART_NUMBERS[k[k.lastindex or 0]]} ",
        text,
    )


def is_extras_name(name: str) -> bool:
    """Whether a folder of this name comes after a book's own pages or tracks."""
    return re.fullmatch(_EXTRAS, name) is not None


def is_generic(name: str) -> bool:
    """Whether it is what a program calls any book for want of a title."""
    return re.fullmatch(_GENERIC, name) is not None


def front_rank(name: str) -> int:
    """Below 0 for what comes before a book's chapters, in the order of a printed book."""
    match = re.fullmatch(_FRONT, name)
    return (match.lastindex or 0) - match.re.groups - 1 if match else 0


def reading_key(path: str) -> list[tuple[int, list[_Token], str]]:
    """As `natural_key`, but a folder of front matter goes first, and one of extras last."""
    last = path.count("/")
    return [
        ((front_rank(key[1]) or is_extras_name(key[1])) if i < last else 0, *key)
        for i, key in enumerate(natural_key(path))
    ]


def _tokens(segment: str) -> list[_Token]:
    text = with_part_numbers(unicodedata.normalize("NFKC", segment).casefold())
    if "p" in text:  # The letter of a chapter may touch the mark of its page, as in "c010ap001".
        text = _LETTER_BEFORE_PAGE.sub(r"\g<0> ", text)
    tokens: list[_Token] = []
    for match in _TOKEN.finditer(text):
        digits, word, mark = match.groups()
        if digits:
            # Compared as text, by length first: a run of digits can be too long for int().
            if not digits.isascii():
                digits = "".join(str(unicodedata.decimal(digit)) for digit in digits)
            digits = digits.lstrip("0")
            tokens.append((_NUMBER, len(digits), digits))
        elif word:
            before, after = text[: match.start()][-1:], text[match.end() :][:1]
            is_suffix = (
                len(word) == 1 and word.isascii() and before.isdecimal() and not after.isdecimal()
            )
            tokens.append((_LETTER if is_suffix else _WORD, 0, word))
        elif not tokens or mark == TO_FRONT:
            # People put "!" or "_" in front of a name to put it first, and "~" to put it last.
            if mark not in "([{":
                tokens.append((_TO_BACK if mark == "~" else _TO_FRONT, 0, mark))
        elif mark in ".(" and tokens[-1][0] == _NUMBER and text[match.end() :][:1].isdecimal():
            tokens.append((_DECIMAL_POINT if mark == "." else _BRACKET, 0, ""))
    return tokens
