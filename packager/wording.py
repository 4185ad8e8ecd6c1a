"""Counts, sizes and lengths in words."""

from collections.abc import Mapping

from packager.manifest.model import Manifest
from packager.manifest.profiles import AUDIOBOOK, WEBPUB, declared_profile


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def size_in_words(size: float) -> str:
    if size < 1000:
        return counted(int(size), "byte")
    for unit in ("kB", "MB", "GB"):
        if (size := size / 1000) < 999.95:
            return f"{size:.1f} {unit}"
    return f"{size / 1000:.1f} TB"


def package_in_words(
    manifest: Manifest, size: int, made_pages: Mapping[str, int], before: int | None
) -> str:
    ways = ", ".join(f"{made_pages.get(way, 0):,} {way}" for way in ("copied", "rendered"))
    sizes = size_in_words(size) + ("" if before is None else f" (was {size_in_words(before)})")
    return f"{length_in_words(manifest)}{f' ({ways})' if made_pages else ''}, {sizes}"


def length_in_words(manifest: Manifest) -> str:
    """Such as "24 pages", or "25 tracks, 0:21:13"."""
    metadata = manifest.metadata
    profile = declared_profile(metadata.conforms_to, metadata.type) or WEBPUB
    words = counted(len(manifest.reading_order), profile.unit)
    if profile == AUDIOBOOK and metadata.duration:
        minutes, seconds = divmod(round(metadata.duration), 60)
        words += f", {minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return words
