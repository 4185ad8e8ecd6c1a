"""Converting whole libraries."""
