"""Several names in one text."""

import re

_SUFFIX = r"(?i)(jr|sr|ii|iii|iv|ph\.? ?d|m\.?d|esq|inc|ltd|llc)\.?"
_PARTICLE = r"(?i)(l[aeo]|d[aeiou]s?|del|della|den|der|v[ao]n|te[nr]|mac|st\.?|saint|el|bin) "
_BRACKETED = r"[(（][^()（）]*[)）]|\[[^\[\]]*\]|【[^【】]*】"
# Shops' categories whose names hold a comma.
_ONE_GENRE = (
    r"(?i)\b(mystery, thriller|relationships, parenting|mind, body|body, mind|health, \w+) (&|and) "
    r"|\b\w++, \w++, & "
)


def _split(text: str, separator: str, whole: str = _BRACKETED) -> list[str]:
    """But not within brackets, nor within what else is `whole`."""
    masked = text
    for pattern in (_BRACKETED, whole):  # Brackets may hold brackets.
        masked = re.sub(pattern, lambda match: "_" * len(match[0]), masked)
    cuts = [0, *(end for match in re.finditer(separator, masked) for end in match.span()), None]
    parts = (text[start:end].strip() for start, end in zip(cuts[::2], cuts[1::2], strict=True))
    return list(filter(None, parts))


def split_list(text: str) -> list[str]:
    return list(dict.fromkeys(_split(text, "[,;]", _ONE_GENRE)))


def split_genres(texts: list[str]) -> list[str]:
    """For tags. Where a tagger has a better separator, a comma is part of a name."""
    genres = [genre for text in texts for genre in _split(text, ";|//")]
    return split_list(genres[0]) if len(genres) == 1 else list(dict.fromkeys(genres))


def split_people(text: str) -> list[str]:
    """Split at commas and semicolons. A suffix such as "Jr." stays with its name."""
    people: list[str] = []
    for part in _split(text, r"[,;\n]"):
        if people and re.fullmatch(_SUFFIX, part):
            people[-1] += f", {part}"
        else:
            people.append(part)
    return list(dict.fromkeys(people))


def split_credit(text: str) -> list[str]:
    """For a tag, in which "Austen, Jane" and "AC/DC" are one name each."""
    names: list[str] = []
    for credit in _split(text, ";"):
        sides = _split(credit, r"/| & | and ")
        for side in sides if all(" " in side for side in sides) else [credit]:
            parts = split_people(side)
            if len(parts) > 2 and len(parts) % 2 == 0 and all(map(_is_surname, parts[::2])):
                names += map(", ".join, zip(parts[::2], parts[1::2], strict=True))
            elif all(" " in part for part in parts) and not _is_surname_first(parts):
                names += parts
            else:
                names.append(side)
    return names


def _is_surname(name: str) -> bool:
    return " " not in name or (name.count(" ") == 1 and bool(re.match(_PARTICLE, name)))


def _is_surname_first(parts: list[str]) -> bool:
    """Tell "Le Brun, Mary Ann" and "Vale Reed, Ann K." from "Ann Vale, Bo Reed"."""
    if len(parts) != 2:
        return False
    return bool(
        re.match(_PARTICLE, parts[0])
        or re.match(r"(Sir|Dame) \w+$", parts[1])
        or (re.search(r"\b[^\W\d]\.?$", parts[1]) and "." in parts[1])
    )
