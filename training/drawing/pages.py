"""Whole pages: of panels, or covers and pages of text, which stay whole."""

from PIL import Image, ImageChops, ImageDraw, ImageFilter

from training.drawing import shapes
from training.drawing.art import art_for, figure_for, scenery_for
from training.drawing.balloons import draw_balloon, draw_banner
from training.drawing.brush import BLACK, WHITE, gradient, grey, hue
from training.drawing.canvas import Canvas
from training.drawing.layouts import Panel, page_layout, strip_layout
from training.drawing.shapes import Box, Outline
from training.drawing.visibility import hides_a_side, merges_with_gutter

_TRIES = 3


def _paint(canvas: Canvas, panel: Panel, scene: Image.Image | None = None) -> None:
    """`scene` is as large as the page, and the panel is then a window on it."""
    dice, style, outline = canvas.dice, canvas.style, panel.outline
    if style.corner and len(outline) < 9:
        outline = shapes.rounded(outline, style.corner)
    if style.wobble and len(outline) < 30:
        outline = shapes.wobbly(outline, dice, style.wobble, 35)
    box = Box.around(outline).within(canvas.box)
    left, top, size = int(box.left), int(box.top), (int(box.width) + 2, int(box.height) + 2)
    stencil = Image.new("L", size)
    ImageDraw.Draw(stencil).polygon(shapes.moved(outline, -left, -top), 255)
    is_bare = dice.chance(style.bare if style.border else style.bare / 3) or (
        not panel.is_framed and dice.chance(0.6)
    )
    if scene and panel.is_framed and not panel.is_on_top and dice.chance(0.7):
        art = scene.crop((left, top, left + size[0], top + size[1]))
    else:
        ground = (WHITE if panel.is_framed else style.ground) if is_bare else None
        if ground and panel.is_framed and style.medium == "tone" and dice.chance(0.15):
            ground = BLACK
        is_apart = (panel.is_on_top or not min(style.gutters)) and dice.chance(0.8)
        art = art_for(canvas, size, ground, is_apart=is_apart)
        needs_edges = panel.is_on_top or any(box.grown(30).within(k).area for k in canvas.edgeless)
        tries = _TRIES if needs_edges and panel.is_framed else 0
        while merges_with_gutter(art, style):
            if not tries:
                canvas.edgeless.append(box)
                break
            art, tries = art_for(canvas, size, None, is_apart=True), tries - 1
    if not panel.is_framed and not is_bare and dice.chance(0.5):  # It fades into the paper.
        fading = Image.new("L", size)
        ImageDraw.Draw(fading).polygon(shapes.oval(Box(0, 0, *size).grown(-8), 4), 255)
        stencil = ImageChops.multiply(
            stencil, fading.filter(ImageFilter.BoxBlur(dice.randint(0, 14)))
        )
    if panel.is_on_top and dice.chance(style.halo if style.border else 1):
        canvas.trace(outline, style.ground, round(2 * max(style.gutters[0], 3)))
    canvas.picture.paste(art, (left, top), stencil)
    canvas.mark(canvas.panels, outline)
    if panel.is_framed:
        canvas.trace(outline, style.ink, style.border + (style.border and dice.chance(0.03)))


def _letter(canvas: Canvas, panel: Panel) -> None:
    dice, style = canvas.dice, canvas.style
    box = Box.around(panel.outline).within(canvas.box)
    if dice.chance(style.banner):
        draw_banner(canvas, panel.outline)
    counts = (0, 1, 1, 2, 2, 3) if box.width * box.height > 30_000 else (0, 1, 1)
    for _ in range(dice.choice(counts if canvas.is_peopled else (0, 0, 0, 1))):
        draw_balloon(canvas, panel.outline)
    if dice.chance(0.07):  # A noise, in large letters.
        pitch = dice.scale(25, 75)
        place = Box.at(
            *box.point(dice.random(), dice.random()), *dice.sample((pitch, pitch * 3.5), 2)
        )
        loud = BLACK if style.medium in ("tone", "line") else hue(dice.random() / 5, 0.9, 1)
        ink, halo = dice.sample((loud, WHITE if loud == BLACK else BLACK), 2)
        canvas.write(place, pitch, ink, halo=halo)


def _break_out(canvas: Canvas, panel: Panel, panels: list[Panel]) -> None:
    """A figure that is too large for its panel."""
    dice, box = canvas.dice, Box.around(panel.outline).within(canvas.box)
    for _ in range(_TRIES):
        figure = figure_for(canvas, min(box.height * dice.uniform(1.05, 1.6), 600))
        x = round(box.point(dice.uniform(0.15, 0.85))[0] - figure.width / 2)
        y = round(box.bottom - figure.height * dice.choice((1, 1, dice.uniform(0.7, 1))))
        place = Box(x, y, x + figure.width, y + figure.height)
        if not hides_a_side(figure, place, [each.outline for each in panels]):
            canvas.picture.paste(figure, (x, y), figure)
            break


def _under_all(canvas: Canvas, panels: list[Panel]) -> list[Panel]:
    """One panel's art fills the page, gutters and all. Returns the others."""
    under = max(panels, key=lambda each: (box := Box.around(each.outline)).width * box.height)
    size = canvas.picture.size
    canvas.picture.paste(scenery_for(canvas, size))
    box = Box.around(under.outline).within(canvas.box)
    figure = figure_for(canvas, box.height * canvas.dice.uniform(0.8, 1.3))
    canvas.picture.paste(figure, (round(box.point()[0] - figure.width / 2), round(box.top)), figure)
    reach = canvas.style.margin * 1.4
    near = (abs(ours - edge) < reach for ours, edge in zip(box, canvas.box, strict=True))
    canvas.mark(
        canvas.panels,
        Box(*(e if n else b for n, b, e in zip(near, box, canvas.box, strict=True))).corners,
    )
    return [Panel(each.outline, True, True) for each in panels if each is not under]


def draw_panels(canvas: Canvas, panels: list[Panel]) -> None:
    dice, style, painted = canvas.dice, canvas.style, panels
    if len(panels) > 2 and dice.chance(style.overlap / 2):
        painted = _under_all(canvas, panels)
    elif style.ground != WHITE and dice.chance(0.25):  # Black gutters often fade in or out.
        canvas.picture.paste(
            WHITE, mask=gradient(canvas.picture.size, dice).point(lambda v: 4 * v - 600)
        )
    # Where the art goes on from panel to panel, only the gutter parts them.
    has_clear_gutters = style.has_gutters and sum(style.ground) > 600
    scene = (
        art_for(canvas, canvas.picture.size, None)
        if has_clear_gutters and dice.chance(0.15)
        else None
    )
    for panel in painted:
        _paint(canvas, panel, scene)
    for panel in panels:
        if dice.chance(style.breakout):
            _break_out(canvas, panel, panels)
    for panel in panels:
        _letter(canvas, panel)


def _small_print(canvas: Canvas, sheet: Box) -> None:
    """A page number, a running head or a signature, in the margin."""
    dice, margin = canvas.dice, canvas.style.margin
    for y in (margin / 3, sheet.bottom - margin / 3):
        if margin > 18 and dice.chance(0.4):
            line = Box.at(sheet.point(dice.uniform(0.1, 0.9))[0], y, dice.scale(12, 260), 12)
            canvas.write(line, dice.uniform(8, 12), grey(dice.choice((0, 0, 128))))


def _title(canvas: Canvas, box: Box) -> None:
    dice = canvas.dice
    ink = hue(dice.random(), dice.choice((0, 0.9)), dice.choice((0, 0.6, 1)))
    pitch = min(box.height / dice.choice((1, 1, 2)), box.width / 3)
    canvas.write(box, pitch, ink, halo=dice.choice((None, BLACK, WHITE)))


def _cover(canvas: Canvas, sheet: Box) -> None:
    dice = canvas.dice
    canvas.is_peopled = True
    frame = sheet.grown(dice.choice((9, 9, -canvas.style.margin)))
    _paint(canvas, Panel(frame.corners, dice.chance(0.7)))
    if dice.chance(0.75):
        head = Box.at(
            *sheet.point(0.5, dice.choice((0.13, 0.13, dice.random()))),
            sheet.width * dice.choice((0.9, 0.9, 0.35)),
            dice.uniform(60, 190),
        )
        if dice.chance(0.3):
            plate = head.grown(dice.uniform(0, 40)).corners
            canvas.pen.polygon(plate, hue(dice.random(), dice.random(), dice.random() * 2))
            canvas.trace(plate, dice.choice((BLACK, WHITE)), dice.randint(0, 3))
        _title(canvas, head)
    for _ in range(dice.randint(0, 3)):
        draw_balloon(canvas, frame.corners)


def _text_page(canvas: Canvas, sheet: Box) -> None:
    dice = canvas.dice
    area = sheet.grown(-dice.uniform(30, 80))
    canvas.mark(canvas.panels, area.corners)
    ink = BLACK if sum(canvas.style.ground) > 300 else WHITE
    columns, pitch = dice.choice((1, 1, 1, 2, 3)), dice.uniform(9, 22)
    for column in range(columns):
        left, right = (area.point((column + end) / columns)[0] for end in (0.03, 0.97))
        top, end = (
            area.point(0, dice.choice((0, 0, dice.random() / 2)))[1],
            area.point(0, dice.uniform(0.3, 1.5))[1],
        )
        while top < min(end, area.bottom - 40):
            block = Box(left, top, right, min(top + dice.scale(30, 300), area.bottom))
            kind = dice.pick({"text": 8, "title": 1, "figure": 0.7})
            if kind == "figure":
                figure = figure_for(canvas, block.height)
                canvas.picture.paste(
                    figure, (round(block.point()[0] - figure.width / 2), round(top)), figure
                )
            elif kind == "title":
                _title(canvas, block)
            else:
                canvas.write(block, pitch, ink)
            top = block.bottom + dice.scale(5, 60)


def draw_page(canvas: Canvas, sheet: Box) -> None:
    """`sheet` is the whole canvas, or one half of a spread."""
    dice = canvas.dice
    whole = dice.pick({None: 90, _cover: 7, _text_page: 3})
    if whole:
        whole(canvas, sheet)
        return
    if sheet.height > 500 and dice.chance(0.04):
        _title(canvas, Box.at(sheet.point()[0], 55, sheet.width * dice.uniform(0.4, 0.85), 60))
        sheet = sheet._replace(top=dice.uniform(85, 110))
    tilt = dice.about(0.02) * canvas.style.wear

    def on_sheet(outline: Outline) -> Outline:
        for through, angle in (((sheet.left, 0), 0), ((sheet.right, 0), 3.14159)):
            if 0 < through[0] < canvas.box.right:  # The fold.
                outline = shapes.clipped(outline, through, angle)
        return shapes.turned(outline, sheet.point(), tilt)

    _small_print(canvas, sheet)
    layout = page_layout(sheet, canvas.style, dice)
    panels = [Panel(on_sheet(each.outline), each.is_framed, each.is_on_top) for each in layout]
    draw_panels(canvas, [panel for panel in panels if len(panel.outline) > 2])


def draw_spread(canvas: Canvas) -> None:
    fold = canvas.box.point()[0]
    canvas.style.overlap *= canvas.dice.chance(0.3)
    is_one = canvas.style.overlap or canvas.dice.chance(0.2)
    halves = (canvas.box._replace(right=fold), canvas.box._replace(left=fold))
    for sheet in (canvas.box,) if is_one else halves:
        draw_page(canvas, sheet)


def draw_strip(canvas: Canvas) -> None:
    dice, box = canvas.dice, canvas.box
    panels = strip_layout(box, canvas.style, dice)
    canvas.style.overlap = 0
    draw_panels(canvas, panels)
    for panel in panels:  # Words often stand between the panels.
        if dice.chance(0.4) and (top := Box.around(panel.outline).top) > 60:
            draw_balloon(canvas, Box(10, top - 110, box.right - 10, top + 30).within(box).corners)
