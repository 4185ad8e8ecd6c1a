"""The style of each element of a page, as a browser works it out."""
