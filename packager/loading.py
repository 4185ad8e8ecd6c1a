"""Rows of a table that load their module when they are picked, to keep start-up short."""

import contextlib
import importlib.util
from collections.abc import Callable
from typing import Any

from packager.errors import missing_extra


def on_demand(name: str) -> Callable[..., Any]:
    """The function of this full name. Its module is imported when it is first called."""
    module, _, function = name.rpartition(".")
    return lambda *arguments: getattr(importlib.import_module(module), function)(*arguments)


def require_extra(task: str, extra: str, module: str) -> None:
    """Without loading it, since only a worker may need it."""
    with contextlib.suppress(ImportError):
        if importlib.util.find_spec(module):
            return
    raise missing_extra(task, extra)
