"""The Readium manifest: its typed model, its grammar and its hrefs. No file access."""
