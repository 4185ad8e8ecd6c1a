"""What becomes of a broken file."""

from collections.abc import Iterable

from packager.publication.book import Publication


def require_sound(publication: Publication, path: str) -> bool:
    """Whether the file stays. A broken one is an error, unless the settings say otherwise."""
    problem = publication.files.problem(path)
    if problem is None or publication.notes.keep_or_skip(problem):
        return True
    publication.files.leave_out(path)
    return False


def sound_files(publication: Publication, paths: Iterable[str]) -> list[str]:
    return [path for path in paths if require_sound(publication, path)]
