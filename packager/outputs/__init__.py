"""Outputs that are there already: their record, what it says of them, and setting them aside.

What may be replaced is settled by the record, never by likeness. A wrong decision costs disk space
and no page, since what only the old output held is kept.
"""
