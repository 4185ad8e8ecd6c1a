"""Bytes into text, JSON data or an element tree, within the limits. No file access."""
