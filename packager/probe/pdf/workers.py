"""PDFium runs in processes of its own: it is not thread-safe, and a bad file can crash it."""

import os
from collections.abc import Callable, Iterable
from typing import Any

from packager.containers.entry import Entry, FileEntry
from packager.cores import own_core_count
from packager.errors import BrokenFileError, PackagerError
from packager.probe.pdf.messages import Description, Picture
from packager.workers.pool import Context, Pool

_PAGES_WORTH_A_WORKER = 2


def read_pages(
    pdf: Entry,
    take: Callable[[Description, int, Picture | BrokenFileError], None],
    pages: slice = slice(None),
) -> Description:
    """Hand each of `pages` to `take`, in no fixed order."""

    def supplies() -> Iterable[str | bytes]:
        return [os.path.abspath(pdf.path)] if isinstance(pdf, FileEntry) else pdf.chunks()

    def checked(answer: Any, page: int | None) -> Any:
        if not isinstance(answer, PackagerError):
            return answer
        place = "" if page is None else f"page {page + 1}: "
        error = type(answer)(f"{pdf.label}: {place}{answer}")
        if page is None or not isinstance(error, BrokenFileError):
            raise error
        return error

    context = Context("packager.probe.pdf.serving.open_document", supplies)
    with Pool("packager.probe.pdf.serving.answer", "pages", context) as pool:
        ((_, answer),) = pool.run([None], lambda page: (page,), size=1)
        description: Description = checked(answer, None)
        indexes = range(description.page_count)[pages]
        size = min(own_core_count(), len(indexes) // _PAGES_WORTH_A_WORKER)
        for index, answer in pool.run(indexes, lambda page: (page,), size):
            take(description, index, checked(answer, index))
    return description
