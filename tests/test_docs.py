"""The documented examples run, and the references are complete."""

import asyncio
import io
import os
import re
import subprocess
from pathlib import Path

import pytest

from packager.options import WritingOptions
from tests.outside import ROOT, own_program, posix_only
from tests.support import copy_of, folder, manifest_in, pages, read, run

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def follow(*manual):
    copy_of(ROOT / "testdata", "testdata")
    path = f"{Path(own_program('divina')).parent}{os.pathsep}{os.environ['PATH']}"
    examples = "".join(block for page in manual for block in blocks(page, "console"))
    for line in re.findall(r"^\$ (.*)", examples, re.MULTILINE):
        done = subprocess.run(
            line, shell=True, env=os.environ | {"PATH": path}, capture_output=True
        )
        assert done.returncode == 0, (line, done.stderr)


@posix_only
@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "console")], ids=lambda p: p.name)
def test_the_commands_on_a_page_run_in_order(page):
    follow(page)


@posix_only
def test_the_guides_run_in_the_folder_where_the_readme_was_followed():
    follow(ROOT / "README.md", *sorted((ROOT / "docs/guides").glob("*.md")))


def test_the_python_examples_run_and_the_download_is_a_package():
    copy_of(ROOT / "testdata", "testdata")
    names, sent = {}, []
    for block in blocks(ROOT / "docs/library.md", "python"):
        exec(block, names)

    async def send(message):
        sent.append(message)

    request = {"type": "http", "method": "GET", "path": "/boat.divina", "headers": []}
    asyncio.run(names["app"](request, asyncio.Event().wait, send))
    body = b"".join(message["body"] for message in sent[1:])
    assert dict(sent[0]["headers"])[b"content-length"] == b"%d" % len(body)
    assert len(manifest_in(io.BytesIO(body))["readingOrder"]) == 6


def test_the_guided_example_is_a_partial_manifest():
    (example,) = blocks(ROOT / "docs/comics.md", "json")
    manifest, _ = read(folder(pages("page1.jpg") | {"manifest.json": example}))
    assert len(manifest["guided"]) == 2


def test_every_flag_and_option_is_in_its_reference():
    verbs = ("", "pack", "unpack", "convert", "manifest", "info", "validate", "preview")
    wide = os.environ | {"COLUMNS": "200"}
    helps = "".join(run(f"webpub {verb} --help", env=wide).stdout.decode() for verb in verbs)
    flags, documented = (
        set(re.findall(r"--[a-z][a-z-]+", text))
        for text in (helps, (ROOT / "docs/commands.md").read_text("utf-8"))
    )
    assert flags == documented
    library = (ROOT / "docs/library.md").read_text("utf-8")
    assert [name for name in WritingOptions.__annotations__ if f"`{name}`" not in library] == []


def test_links_between_pages_resolve():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
            assert (page.parent / path).exists(), (page.name, path)
            if anchor:
                headings = re.findall(
                    r"^#+ (.*)", (page.parent / path).read_text("utf-8"), re.MULTILINE
                )
                assert anchor in [
                    re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings
                ]
