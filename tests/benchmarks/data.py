"""The benchmark's data, made once and kept under build/bench."""

import io
import random
import shutil
import zipfile

from PIL import Image

from tests.outside import ffmpeg

PAGES, BOOKS, PAGES_IN_A_BOOK, TRACKS = 1000, 40, 24, 40


def _scans(count=PAGES_IN_A_BOOK):
    """Real JPEGs of about 850 kB. Like scans, they deflate by a few per cent."""
    for seed in range(count):
        grain = Image.frombytes("RGB", (400, 600), random.Random(seed).randbytes(720_000))
        page = Image.new("RGB", (1600, 2400), "white")
        page.paste(grain.resize((1400, 2100), Image.Resampling.BICUBIC), (100, 150))
        data = io.BytesIO()
        page.save(data, "JPEG", quality=64)
        yield data.getvalue()


def make(folder):
    if (folder / "ready").exists():
        return
    shutil.rmtree(folder, ignore_errors=True)
    for name in ("pages", "stored", "deflated", "tracks"):
        (folder / name).mkdir(parents=True)
    scans = list(_scans())
    for number in range(PAGES):
        (folder / f"pages/{number:04}.jpg").write_bytes(scans[number % len(scans)])
    for name, method in (("stored", zipfile.ZIP_STORED), ("deflated", zipfile.ZIP_DEFLATED)):
        with zipfile.ZipFile(folder / name / "00.cbz", "w", method) as book:
            for number, scan in enumerate(scans):
                book.writestr(f"{number:02}.jpg", scan)
        for number in range(1, BOOKS):
            shutil.copyfile(folder / name / "00.cbz", folder / name / f"{number:02}.cbz")
    ffmpeg("-f", "lavfi", "-i", "anoisesrc=d=1800:r=44100", "-b:a", "64k", folder / "tracks/00.mp3")
    for number in range(1, TRACKS):
        shutil.copyfile(folder / "tracks/00.mp3", folder / f"tracks/{number:02}.mp3")
    (folder / "ready").touch()
