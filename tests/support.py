"""Fixtures made in code, and ways to run the product as a user does."""

import io
import json
import os
import random
import re
import shutil
import signal
import subprocess
import sys
import wave
import zipfile
from pathlib import Path
from urllib.parse import unquote

import pytest
from mutagen import id3
from PIL import Image

import packager
from packager import cli
from packager.cli import terminal
from packager.workers import launching
from tests.outside import ROOT, own_program, schema_checked

COMIC = ROOT / "testdata/comic"
AUDIOBOOK = ROOT / "testdata/audiobook"
ROLES = [
    "author", "translator", "editor", "artist", "illustrator", "letterer", "penciler", "colorist",
    "inker", "narrator", "contributor", "publisher", "imprint",
]  # fmt: skip


def picture(seed=0, size=(48, 72)):
    """Soft blotches, different for each seed and the same at any size."""
    blotches = Image.frombytes("RGB", (4, 6), random.Random(seed).randbytes(72))
    return blotches.resize(size, Image.Resampling.BICUBIC)


def encoded(source, kind="JPEG", **settings):
    data = io.BytesIO()
    source.save(data, kind, **settings)
    return data.getvalue()


def image(seed=0, size=(48, 72), kind="JPEG", **settings):
    return encoded(picture(seed, size), kind, **settings)


def pages(*names):
    return {name: image(seed) for seed, name in enumerate(names)}


def heavy_page(size):
    """A valid JPEG of about `size` bytes: comment segments after the signature."""
    data, segment = image(), b"\xff\xfe\xff\xff" + random.Random(0).randbytes(0xFFFD)
    return data[:2] + segment * (size >> 16) + data[2:]


def comicinfo(**fields):
    return "<ComicInfo>" + "".join(f"<{k}>{v}</{k}>" for k, v in fields.items()) + "</ComicInfo>"


def silence(seconds, rate=8000):
    data = io.BytesIO()
    with wave.open(data, "wb") as file:
        file.setparams((1, 1, rate, 0, "NONE", ""))
        file.writeframes(b"\x80" * int(seconds * rate))
    return data.getvalue()


def mp3(*frames, seconds=3.6, **texts):
    """Silent MPEG-1 frames of 24 ms at 32 kbps, with ID3 frames such as TIT2="One"."""
    data = io.BytesIO((b"\xff\xfb\x14\xc0" + bytes(92)) * round(seconds / 0.024))
    if frames or texts:
        tags = id3.ID3()
        for frame in (*frames, *(getattr(id3, k)(encoding=3, text=v) for k, v in texts.items())):
            tags.add(frame)
        tags.save(data)
    return data.getvalue()


def _as_bytes(content):
    if isinstance(content, dict | list):
        content = json.dumps(content)
    return content.encode() if isinstance(content, str) else content


def folder(files, name="book"):
    Path(name).mkdir(parents=True, exist_ok=True)
    for path, content in files.items():
        (Path(name) / path).parent.mkdir(parents=True, exist_ok=True)
        (Path(name) / path).write_bytes(_as_bytes(content))
    return Path(name)


def copy_of(source, name="book"):
    return Path(shutil.copytree(source, name, copy_function=shutil.copyfile))


def archive(files, name="book.cbz", method=zipfile.ZIP_STORED, comment=b""):
    """`files` is a dict, or a list of pairs. A key may be a ZipInfo."""
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(name, "w") as file:
        file.comment = comment
        for path, content in files.items() if isinstance(files, dict) else files:
            info = zipfile.ZipInfo(path, (2020, 1, 2, 3, 4, 6)) if isinstance(path, str) else path
            file.writestr(info, _as_bytes(content), method)
    return Path(name)


def scans(seed, count=3, size=(48, 72), first=0):
    """Pages that no other seed has."""
    return {f"{n}.jpg": image(100 * seed + n, size) for n in range(first, first + count)}


def comic(name, seed=0, count=3, **fields):
    """The CBZ of that name, with `fields` in its ComicInfo.xml."""
    info = {"ComicInfo.xml": comicinfo(**fields)} if fields else {}
    return archive(scans(seed, count) | info, f"{name}.cbz")


def patch(path, old, new):
    data = path.read_bytes()
    assert old in data
    path.write_bytes(data.replace(old, new))
    return path


def entries(package):
    with zipfile.ZipFile(package) as file:
        return {name: file.read(name) for name in file.namelist()}


def tree(path):
    """Without the note of when each book came to its shelf, which no two builds share."""
    files = (each for each in Path(path).rglob("*") if each.is_file())
    found = {each.relative_to(path).as_posix(): each.read_bytes() for each in files}
    ledgers = (name for name in found if name.endswith("webpub-site/ledger.json"))
    return found | {name: re.sub(rb',"arrival":\[.*?\]', b"", found[name]) for name in ledgers}


def pages_of(package):
    files = entries(package)
    return [files[link["href"]] for link in manifest_in(package)["readingOrder"]]


def manifest_in(package):
    """A written package's manifest, which must be valid and have all its files."""
    files = entries(package)
    manifest = schema_checked(json.loads(files["manifest.json"]))
    for link in manifest["readingOrder"] + manifest.get("resources", []):
        for each in (link, *link.get("alternate", [])):
            assert unquote(each["href"].partition("#")[0]) in files
    return manifest


def both_forms(package):
    """The stops of the `guided` collection, and the images of the guided navigation document."""
    manifest, kind = manifest_in(package), "application/guided-navigation+json"
    (link,) = (each for each in manifest["links"] if each["type"] == kind)
    assert all(
        {"href": link["href"], "type": kind} in k["alternate"] for k in manifest["readingOrder"]
    )
    document = json.loads(entries(package)[link["href"]])
    return hrefs(manifest["guided"]), [unquote(node["imgref"]) for node in document["guided"]]


def read(source, **options):
    """The manifest of a source, and the warnings as one text."""
    warnings = []
    manifest = packager.read_manifest(source, on_warning=warnings.append, **options)
    return schema_checked(manifest.to_dict()), as_on_posix("\n".join(warnings))


def packed(source, output=None, **options):
    result = packager.pack(source, output, **options)
    return manifest_in(result.path), as_on_posix("\n".join(result.warnings))


def hrefs(links):
    links = links["readingOrder"] if isinstance(links, dict) else links
    return [unquote(link["href"]) for link in links]


def sides(manifest):
    return [link.get("properties", {}).get("page") for link in manifest["readingOrder"]]


def outline(links):
    """A toc as (title, href) or (title, href, children)."""
    return [
        (
            link.get("title"),
            link["href"],
            *([outline(link["children"])] if "children" in link else []),
        )
        for link in links
    ]


def command(line, *arguments):
    name, *words = line.split()
    return [own_program(name), *words, *map(str, arguments)]


def with_site(code):
    """An environment in which every Python process runs `code` first, to stand in for a drive."""
    site = folder({"sitecustomize.py": code}, "site").resolve()
    paths = filter(None, (str(site), os.environ.get("PYTHONPATH")))
    return os.environ | {"PYTHONPATH": os.pathsep.join(paths), "PYTHONDONTWRITEBYTECODE": "1"}


def as_on_posix(text):
    return text.replace("\r\n", "\n").replace("\\", "/") if os.name == "nt" else text


def run(line, *arguments, status=0, **settings):
    """Run "divina pack book" and the like. Bad input must never show a traceback.

    It runs within this process, unless it has `settings` or the test uses real processes.
    """
    words = command(line, *arguments)
    if settings or launching.can_launch():
        done = subprocess.run(words, capture_output=True, timeout=120, **settings)
    else:
        done = _run_here(line.split()[0], words)
    done.stderr = as_on_posix(done.stderr.decode(errors="replace"))
    assert "Traceback" not in done.stderr, done.stderr
    assert "unexpected error" not in done.stderr, done.stderr
    assert done.returncode == status, done.stderr
    return done


def _run_here(program, words):
    out, errors = (io.TextIOWrapper(io.BytesIO(), "utf-8", "backslashreplace") for _ in range(2))
    with pytest.MonkeyPatch.context() as patches:
        for name, value in {"argv": words, "stdout": out, "stderr": errors}.items():
            patches.setattr(sys, name, value)
        patches.setattr(terminal, "_is_quiet", False)
        patches.setattr(terminal, "_warned", set())
        patches.setattr(signal, "signal", lambda *_: None)
        with pytest.raises(SystemExit) as end:
            getattr(cli, program)()
    out.flush(), errors.flush()
    printed = (each.buffer.getvalue() for each in (out, errors))
    return subprocess.CompletedProcess(words, end.value.code or 0, *printed)


def refused(line, *arguments, status=1, **settings):
    """The error of a command that must fail, and leave the working folder as it was."""
    before = sorted(Path().rglob("*"))
    error = run(line, *arguments, status=status, **settings).stderr
    assert sorted(Path().rglob("*")) == before
    return error


_MEASURE_MEMORY = """
import resource, subprocess, sys
status = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(status, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024))
"""


def peak_megabytes(line, *arguments, status=0):
    """The largest resident size of any one process of a command."""
    if os.name != "posix":
        pytest.skip("needs getrusage")
    done = subprocess.run(
        [sys.executable, "-c", _MEASURE_MEMORY, *command(line, *arguments)], capture_output=True
    )
    assert int(done.stdout.split()[0]) == status, done.stderr[-2000:]
    return float(done.stdout.split()[1])
