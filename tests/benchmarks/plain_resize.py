"""The peer for shrinking pages: open, Lanczos and save, on all cores."""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from PIL import Image, ImageOps


def shrink(path):
    small = ImageOps.contain(Image.open(path), (1072, 1448), Image.Resampling.LANCZOS)
    small.save(Path(sys.argv[2], path.name), quality=85)


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        list(pool.map(shrink, Path(sys.argv[1]).iterdir()))
