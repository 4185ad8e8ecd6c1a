"""Lets a frozen program be its own worker."""

from packager.workers.launching import serve_if_asked

serve_if_asked()
