"""Comic pages that a program draws, whose panels are therefore known.

dice, shapes, brush    chance, outlines, and marks in one medium
scenery, figures, text the stock of art that pages are cut from
art                    what one panel shows
styles, layouts        what one book keeps to, and where its panels lie
decoys, visibility     lines that part nothing, and boundaries that have to show
balloons, pages, scans a page, and what printing and scanning do to it
"""
