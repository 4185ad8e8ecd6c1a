"""Converting whole libraries."""

import importlib

__all__ = ["Batch", "Outcome", "PassedOver", "convert_many"]


def __getattr__(name: str) -> object:
    """The commands need none of these, nor the executors that they would load."""
    if name in __all__:
        return getattr(importlib.import_module("packager.batch.library"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
