"""Times us and the peers in turn, as whole processes with a warm cache: `make bench`.

Arguments pick rows by number. The method and the figures are in docs/benchmark.md.
"""

import filecmp
import json
import os
import random
import shutil
import statistics
import subprocess
import sys
import time
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from tests.benchmarks import data
from tests.outside import ROOT, SHARED, own_program

HOME = ROOT / "build/bench"
OUT = HOME / "out"
RUNS = 11
R2 = ROOT / "tests/node_modules/r2-shared-js/dist/es8-es2017/src/_utils/cli.js"
EPUB = SHARED / "samples/epub/moby-dick.epub"
STORE = "bsdtar --format zip --options zip:compression=store"


class Row(NamedTuple):
    name: str
    ours: str
    # We are held to the fastest of the peers. The plain copy is the far goal.
    peers: dict[str, str]
    bar: float
    check: Callable[[], None]
    copy: str | None = None


def check_package(path, count):
    with zipfile.ZipFile(path) as package:
        assert package.testzip() is None
        assert len(json.loads(package.read("manifest.json"))["readingOrder"]) == count


def check_unpacked():
    names = os.listdir(HOME / "pages")
    assert len(filecmp.cmpfiles(HOME / "pages", OUT, names, shallow=False)[0]) == data.PAGES


def check_library():
    for number in range(data.BOOKS):
        check_package(OUT / f"{number:02}.divina", data.PAGES_IN_A_BOOK)


def check_manifest(count):
    assert len(json.loads((OUT / "printed").read_bytes())["readingOrder"]) == count


def library_row(kind, bar):
    rezip = f"ls {kind} | xargs -P2 -I% {STORE} -cf out/% @{kind}/%"
    ours = f"divina convert {kind} -o out"
    return Row(
        f"Convert 40 CBZ, {kind}", ours, {"bsdtar": rezip}, bar, check_library, f"cp {kind}/* out"
    )


def manifest_row(name, path, bar, count):
    peers = {"r2-shared-js": f"node {R2} {path} > out/printed"}
    ours = f"webpub manifest {path} > out/printed"
    return Row(f"Manifest of {name}", ours, peers, bar, lambda: check_manifest(count))


ROWS = [
    Row(
        "Pack 1,000 pages",
        "divina pack pages -o out/x.divina",
        {"7z": "7z a -tzip -mx0 out/x.zip pages", "bsdtar": f"{STORE} -cf out/x.zip pages"},
        1.0,
        lambda: check_package(OUT / "x.divina", data.PAGES),
        "cat pages/* > out/x",
    ),
    Row(
        "Unpack that package",
        "divina unpack pages.divina -o out",
        {"bsdtar": "bsdtar -xf pages.divina -C out"},
        1.0,
        check_unpacked,
        "cp pages/* out",
    ),
    library_row("stored", 1.0),
    library_row("deflated", 0.85),
    Row(
        "Pack 20 hours of MP3",
        "audiobook pack tracks -o out/x.audiobook",
        {"bsdtar": f"{STORE} -cf out/x.zip tracks"},
        1.2,
        lambda: check_package(OUT / "x.audiobook", data.TRACKS),
        "cat tracks/* > out/x",
    ),
    manifest_row("moby-dick.epub", EPUB, 0.4, 142),
    manifest_row("one CBZ", "deflated/00.cbz", 0.5, data.PAGES_IN_A_BOOK),
]


def measure(line):
    """Seconds, and the peak megabytes of the largest process."""
    shutil.rmtree(OUT, ignore_errors=True)
    OUT.mkdir()
    # GNU time, since a child of this process would count our own memory as its peak.
    command = ["time", "-f", "%M", "sh", "-c", line]
    start = time.perf_counter()
    done = subprocess.run(command, cwd=HOME, capture_output=True, check=False)
    seconds = time.perf_counter() - start
    if done.returncode:
        sys.exit(f"{line}: {done.stderr.decode()}")
    return seconds, int(done.stderr.split()[-1]) * 1024 / 1e6


def report(row):
    lines = {"ours": row.ours, **row.peers} | ({"copy": row.copy} if row.copy else {})
    measure(row.ours)
    row.check()
    # Each run is slowed or sped by the one before it, so the order changes from round to round.
    orders = (random.Random(seed).sample(list(lines), len(lines)) for seed in range(RUNS + 1))
    rounds = [{name: measure(lines[name]) for name in order} for order in orders][1:]
    median = {name: statistics.median(each[name][0] for each in rounds) for name in lines}
    memory = max(each["ours"][1] for each in rounds)
    ratio = median["ours"] / min(median[name] for name in row.peers)
    is_met = ratio <= row.bar and memory <= 80
    cells = [
        row.name,
        f"{median['ours']:.2f} s",
        "; ".join(f"{name} {median[name]:.2f} s" for name in row.peers),
        f"{ratio:.2f}",
        f"{row.bar:.2f}{'' if is_met else ' MISSED'}",
        f"{median['ours'] / median['copy']:.2f}" if row.copy else "",
        f"{memory:.0f} MB",
    ]
    print(f"| {' | '.join(cells)} |", flush=True)
    return is_met


def main(numbers):
    missing = [
        name for name in ("7z", "bsdtar", "ffmpeg", "node", "time") if not shutil.which(name)
    ]
    missing += [str(path) for path in (R2, EPUB) if not path.exists()]
    if missing:
        sys.exit(f"The benchmark needs {', '.join(missing)}. See docs/benchmark.md.")
    os.environ["PATH"] = f"{Path(own_program('divina')).parent}{os.pathsep}{os.environ['PATH']}"
    # An installed program has its bytecode.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    data.make(HOME)
    measure("divina pack pages --force")
    os.sync()
    print("| Work | Ours | Peers | Ratio | Bar | To a plain copy | Peak memory |")
    print("|---|---|---|---|---|---|---|")
    results = [report(ROWS[int(number) - 1]) for number in numbers or range(1, len(ROWS) + 1)]
    shutil.rmtree(OUT)
    sys.exit(not all(results))


if __name__ == "__main__":
    main(sys.argv[1:])
