"""The page that people read in, which the code calls the viewer, and the shelf with its feeds."""
