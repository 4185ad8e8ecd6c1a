"""WebKit and Firefox as Debian ships them, which Playwright cannot drive."""

import contextlib
import http.client
import json
import os
import signal
import socket
import subprocess
import tempfile
from pathlib import Path

from tests.outside import program
from tests.site.hosting import eventually, free_port, wait_for


class Driver:
    """`send` takes the name of a WebDriver command and its parameters."""

    def __init__(self, send):
        self._send = send

    def go(self, url):
        self._send("Navigate", {"url": url})

    def value(self, expression):
        return self._send("ExecuteScript", {"script": f"return {expression}", "args": []})

    def until(self, expression):
        return eventually(lambda: self.value(expression))

    def click(self, selector, across=0.5):
        """With a real pointer, at a share of the element's width."""
        found = f"document.querySelector({json.dumps(selector)})"
        box = self.until(f"{found}?.getBoundingClientRect().toJSON()")
        x, y = round(box["x"] + box["width"] * across), round(box["y"] + box["height"] / 2)
        steps = [{"type": "pointerMove", "x": x, "y": y}]
        steps += ({"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp"))
        self._send(
            "PerformActions", {"actions": [{"type": "pointer", "id": "m", "actions": steps}]}
        )


@contextlib.contextmanager
def _running(command, port, **environment):
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        Path(home, "user.js").write_text(_FIREFOX_PREFERENCES % port)
        process = subprocess.Popen(
            [each.format(home=home) for each in command],
            env=os.environ | environment | {"HOME": home},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        try:
            wait_for(port)
            yield
        finally:
            os.killpg(process.pid, signal.SIGTERM)
            process.wait()


# Without a sound card, Firefox plays only what is muted.
_FIREFOX_PREFERENCES = """
user_pref("marionette.port", %d);
user_pref("media.default_volume", "0.0");
"""
_ROUTES = {"Navigate": "url", "ExecuteScript": "execute/sync", "PerformActions": "actions"}


@contextlib.contextmanager
def webkit():
    port = free_port()

    def post(path, parameters):
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as link:
            link.request("POST", path, json.dumps(parameters))
            response = link.getresponse()
            value = json.load(response)["value"]
        assert response.status == 200, value
        return value

    command = [program("xvfb-run"), "-a", program("WebKitWebDriver"), f"--port={port}"]
    with _running(command, port, WEBKIT_DISABLE_COMPOSITING_MODE="1"):
        session = post("/session", {"capabilities": {}})["sessionId"]
        yield Driver(lambda name, given: post(f"/session/{session}/{_ROUTES[name]}", given))


@contextlib.contextmanager
def firefox():
    """Through Marionette, whose messages are JSON with its length and a colon in front."""
    port = free_port()
    command = [program("firefox-esr"), "--headless", "--marionette", "--profile", "{home}"]
    with _running(command, port), socket.create_connection(("127.0.0.1", port), 60) as link:
        stream = link.makefile("rb")

        def receive():
            length = b"".join(iter(lambda: stream.read(1) or b":", b":"))
            return json.loads(stream.read(int(length)))

        def send(name, parameters):
            message = json.dumps([0, 1, f"WebDriver:{name}", parameters]).encode()
            link.sendall(b"%d:%b" % (len(message), message))
            _, _, error, result = receive()
            assert not error, error
            return result.get("value")

        receive()
        send("NewSession", {})
        yield Driver(send)
