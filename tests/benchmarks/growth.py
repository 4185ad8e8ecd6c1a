"""Time and memory as a job grows, and at each limit: `python -m tests.benchmarks.growth`."""

import contextlib
import os
import tempfile
import time

from tests.support import folder, heavy_page, image, peak_megabytes
from tests.test_faults import LIMITS


def row(name, line, *arguments, status=0):
    start = time.perf_counter()
    memory = peak_megabytes(line, *arguments, status=status)
    print(f"| {name} | {time.perf_counter() - start:.1f} s | {memory:.0f} MB |", flush=True)


def book_rows(name, count, page):
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        source = folder({"0.jpg": page})
        for number in range(1, count):
            os.link(source / "0.jpg", source / f"{number}.jpg")
        row(f"Pack {name}", "divina pack book")
        row(f"Validate {name}", "divina validate book.divina")
        row(f"Unpack {name}", "divina unpack book.divina -o out")


def main():
    print("| Work | Time | Peak memory |\n|---|---|---|")
    for count in (2_000, 20_000):
        book_rows(f"{count:,} pages of 1 kB", count, image())
    book_rows("45 pages of 100 MB", 45, heavy_page(100_000_000))
    for name, (_, make) in LIMITS.items():
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            row(f"Refuse: {name}", "webpub convert", make(), status=1)


if __name__ == "__main__":
    main()
