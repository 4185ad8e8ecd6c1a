import contextlib
import signal
import subprocess

import pytest

from tests.outside import program
from tests.support import command


@pytest.fixture
def preview():
    """Starts `webpub preview`, and checks at the end that Ctrl-C stops it cleanly."""
    servers = []

    def start(source, *flags, programs=None):
        line = command("webpub preview --no-open", source, *flags)
        line[0] = programs / "webpub" if programs else line[0]
        servers.append(
            subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        )
        start.pid = servers[-1].pid
        return servers[-1].stdout.readline().strip()

    yield start
    for server in servers:
        server.send_signal(signal.SIGINT)
        assert "Traceback" not in server.communicate(timeout=20)[1]
        assert server.returncode == 0


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = program("chromium")
    with (
        sync_playwright() as playwright,
        contextlib.closing(playwright.chromium.launch(executable_path=path)) as launched,
    ):
        yield launched


@pytest.fixture
def visit(browser, preview):
    """Opens a preview. The page may raise no error, and ask for nothing from elsewhere."""
    context = browser.new_context(viewport={"width": 1280, "height": 800})
    faults = []

    def open_page(source, *flags, **settings):
        address = preview(source, *flags, **settings)
        page = context.new_page()
        page.requested = []
        page.on("request", lambda request: page.requested.append(request.url.removeprefix(address)))
        page.on("pageerror", lambda error: faults.append(error))
        page.goto(address)
        page.wait_for_selector("#stage > *")
        return page

    yield open_page
    faults += [url for page in context.pages for url in page.requested if url.startswith("http")]
    context.close()
    assert faults == []
