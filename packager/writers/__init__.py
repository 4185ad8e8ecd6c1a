"""The outputs: archives of each format, streams and folders."""
