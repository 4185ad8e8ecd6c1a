"""What reading apps are known to trip over. Packing warns of these, and so does validation."""

from collections.abc import Sequence

# A larger texture is black in Thorium's player. Many phones stop at half of it.
MAX_SIDE = 8192
_RIGHT_TO_LEFT = ("ar", "fa", "he", "ur", "yi", "zh-hant", "zh-tw")


def is_read_right_to_left(languages: list[str]) -> bool:
    """Whether the web toolkit turns pages that way for a book that states no direction."""
    return any(
        f"{tag.lower()}-".startswith(f"{each}-") for tag in languages[:1] for each in _RIGHT_TO_LEFT
    )


def is_translation(own: Sequence[str], of_page: Sequence[str], of_book: Sequence[str] = ()) -> bool:
    """Whether an alternate with these languages differs from its page, or else from its book."""
    stated = {tag.lower() for tag in own}
    return bool(stated) and stated != {tag.lower() for tag in of_page or of_book[:1]}


def size_problem(width: float | None, height: float | None) -> str | None:
    if (width or 0) > MAX_SIDE:
        return f"Thorium shows over {MAX_SIDE:,} pixels across as black, which --slice cannot mend"
    if (height or 0) > MAX_SIDE:
        return f"Thorium shows over {MAX_SIDE:,} rows as black; --webtoon --slice 4096 cuts it"
    return None


def format_problem(kind: str | None) -> str | None:
    if kind == "image/tiff":
        return "browsers, and so Thorium, do not show TIFF; --rendition png replaces it"
    if kind in ("image/avif", "image/jxl"):
        return "the Readium Kotlin toolkit does not take AVIF or JPEG XL; add --rendition jpeg"
    return None
