"""Converting whole libraries."""

from packager.loading import load

__all__ = ["Batch", "Outcome", "PassedOver", "convert_many"]


def __getattr__(name: str) -> object:
    """The commands need none of these, nor the executors that they would load."""
    if name in __all__:
        return load(f"packager.batch.library.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
