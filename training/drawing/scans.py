"""What printing, ageing and scanning do to a page."""

import io

from PIL import Image, ImageChops, ImageDraw, ImageFilter

from training.drawing.brush import WHITE, grey
from training.drawing.dice import Dice
from training.drawing.styles import Style


def scanned(picture: Image.Image, style: Style, dice: Dice) -> Image.Image:
    size, wear = picture.size, style.wear
    if style.medium in ("flat", "paint") and dice.chance(0.1):
        picture = picture.convert("L").convert("RGB")
    if (
        wear and style.medium == "flat" and dice.chance(0.4)
    ):  # The colours are printed a little beside the lines.
        red, green, blue = picture.split()
        blue = ImageChops.darker(
            blue, ImageChops.offset(blue, dice.randint(-2, 2), dice.randint(-2, 2))
        )
        picture = Image.merge("RGB", (red, green, blue))
    darkest, lightest = (
        dice.random() * 60 * wear + dice.choice((0, 0, 20)),
        255 - dice.random() * 20 * wear,
    )
    power = dice.scale(0.7, 1.45)
    levels = [darkest + (lightest - darkest) * (level / 255) ** power for level in range(256)]
    picture = picture.point([round(v * part / 255) for part in style.paper for v in levels])
    if wear:
        stains = dice.noise(size, dice.scale(60, 400)).point(lambda v: v * wear * 0.12)
        grain = dice.noise(size, dice.scale(1, 3)).point(lambda v: v * wear * 0.12)
        picture.paste(grey(60), mask=ImageChops.add(stains, grain))
    if wear and dice.chance(0.3):  # The scanner's lid, or the edge of the next page.
        edges = [dice.choice((-9, dice.uniform(0, 9))) for _ in range(4)]
        frame = (edges[0] - 20, edges[1] - 20, size[0] - edges[2] + 20, size[1] - edges[3] + 20)
        ImageDraw.Draw(picture).rectangle(
            frame, None, dice.choice((WHITE, grey(30), grey(120))), 20
        )
    if dice.chance(0.6):
        picture = picture.filter(ImageFilter.BoxBlur(dice.scale(0.15, 0.9)))
    if dice.chance(0.3):
        picture.save(data := io.BytesIO(), "JPEG", quality=dice.randint(35, 85))
        picture = Image.open(data)
    return picture
