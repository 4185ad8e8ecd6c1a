import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.outside import program
from tests.site.hosting import PHONE, Host, free_port, wait_for

_CONFIGURATION = """
daemon off; master_process off; pid nginx.pid; error_log error.log; events {}
http {
  include /etc/nginx/mime.types; access_log access.log;
  client_body_temp_path t; proxy_temp_path t; fastcgi_temp_path t;
  uwsgi_temp_path t; scgi_temp_path t;
  server { listen 127.0.0.1:%d; location "/my books/" { alias "%s/"; } }
}
"""
# The last two serve the browser's own viewer of PDFs.
_NO_OTHER_HOST = ("http://127.0.0.1:", "file:", "data:", "blob:", "chrome-extension:", "chrome:")


@pytest.fixture
def host(tmp_path):
    """nginx, with the folder `public` under a sub-path."""
    port = free_port()
    with tempfile.TemporaryDirectory() as home:
        Path(home, "nginx.conf").write_text(_CONFIGURATION % (port, tmp_path / "public"))
        server = subprocess.Popen(
            [program("nginx"), "-p", home, "-e", "error.log", "-c", "nginx.conf"]
        )
        wait_for(port)
        yield (
            host := Host(f"http://127.0.0.1:{port}/my%20books/", server, Path(home, "access.log"))
        )
        host.stop()


@pytest.fixture
def device(browser):
    """Makes a page on a new phone. It may raise no error, and ask no other host for anything."""
    contexts, faults = [], []

    def note(request):
        if not request.url.startswith(_NO_OTHER_HOST):
            faults.append(request.url)

    def make(url, **settings):
        contexts.append(context := browser.new_context(**PHONE | settings))
        context.set_default_timeout(10_000)
        context.on("request", note)
        context.on("weberror", lambda error: faults.append(error.error))
        page = context.new_page()
        page.goto(url)
        return page

    yield make
    for context in contexts:
        context.close()
    assert faults == []
