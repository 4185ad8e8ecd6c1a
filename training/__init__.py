"""Draws comic pages, and trains the panel network on them."""
