"""A publication into a package, a CBZ, an EPUB or a folder."""
