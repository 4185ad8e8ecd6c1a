"""Whether the library of an extra is there."""

import contextlib
import importlib.util

from packager.errors import missing_extra


def is_installed(module: str) -> bool:
    """Without loading it, since only a worker may need it."""
    with contextlib.suppress(ImportError):
        return importlib.util.find_spec(module) is not None
    return False


def require_extra(task: str, extra: str, module: str) -> None:
    if not is_installed(module):
        raise missing_extra(task, extra)
