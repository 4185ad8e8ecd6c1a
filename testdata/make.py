"""Makes the comic and the audiobook in this folder. Needs Pillow, espeak-ng and ffmpeg."""

import math
import subprocess
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

HERE = Path(__file__).parent
INK, PAPER = "#22304a", "#fbf6ea"
SKIES = {
    "dawn": ("#f6c9a0", "#f28f6b", "#5f9ea8"),
    "day": ("#bfe3f2", "#ffd966", "#3f88b5"),
    "storm": ("#6b7689", "#a9b2c2", "#2f4a66"),
    "night": ("#27345c", "#f4f0d8", "#1b2a4a"),
}
PAGES = {
    "1-the-stream/1.png": [("dawn", "It began as a letter."), ("day", "Then it was folded.")],
    "1-the-stream/2.png": [("day", "The stream was slow,"), ("day", "and then it was not.")],
    "2-the-sea/1.png": [("storm", "The sea was much bigger than the map had said.")],
    "2-the-sea/2.png": [("storm", "Paper bends."), ("night", "That is how it holds.")],
    "2-the-sea/3.png": [("night", "One more wave."), ("dawn", "Delivered.")],
}
TRACKS = {
    "The Stream": "It began as a letter. Then it was folded, and set on the stream.",
    "The Sea": "The sea was much bigger than the map had said.",
    "The Shore": "One more wave, and the letter was delivered.",
}


def scene(size, sky, caption, text_size=22):
    """A paper boat on the water. Drawn at twice the size, for smooth edges."""
    width, height = (2 * side for side in size)
    air, sun, water = SKIES[sky]
    picture = Image.new("RGB", (width, height), air)
    draw = ImageDraw.Draw(picture)
    draw.circle((width * 0.8, height * 0.36), min(width, height) * 0.11, sun)

    x, y, unit = width * (0.3 + len(caption) % 4 / 16), height * 0.66, min(width, height) * 0.2
    hull = [(-1.3, -0.35), (1.3, -0.35), (0.75, 0.4), (-0.75, 0.4)]
    for shape in ([(0, -1.3), (0.62, -0.3), (-0.62, -0.3)], hull):
        draw.polygon([(x + dx * unit, y + dy * unit) for dx, dy in shape], PAPER, INK, 5)
    swell = unit * (0.24 if sky == "storm" else 0.07)
    wave = [(i, y + unit * 0.25 + swell * math.sin(i / unit * 2.6)) for i in range(0, width + 9, 8)]
    draw.polygon([*wave, (width, height), (0, height)], water)

    font = ImageFont.load_default(2 * text_size)
    left, top, right, bottom = draw.textbbox((52, 44), caption, font)
    draw.rectangle((left - 20, top - 16, right + 20, bottom + 16), PAPER, INK, 4)
    draw.text((52, 44), caption, INK, font)
    return picture.resize(size, Image.Resampling.LANCZOS)


def page(panels):
    """Two panels make a page; one makes a double page."""
    width, margin = 480 if len(panels) == 2 else 960, 20
    picture = Image.new("RGB", (width, 720), PAPER)
    height = (720 - margin) // len(panels) - margin
    for index, (sky, caption) in enumerate(panels):
        top = margin + index * (height + margin)
        picture.paste(scene((width - 2 * margin, height), sky, caption), (margin, top))
        ImageDraw.Draw(picture).rectangle((margin, top, width - margin, top + height), None, INK, 3)
    return picture.quantize(64)


def make_comic(folder):
    for name, panels in PAGES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        page(panels).save(folder / name, optimize=True)
    scene((480, 720), "dawn", "The Paper Boat", 54).save(folder / "cover.jpg", quality=80)
    (folder / "ComicInfo.xml").write_text(
        """<?xml version="1.0" encoding="utf-8"?>
<ComicInfo>
  <Title>The Paper Boat</Title>
  <Series>Small Voyages</Series>
  <Number>1</Number>
  <Summary>A letter takes the long way.</Summary>
  <Year>2026</Year>
  <Writer>The packager project</Writer>
  <LanguageISO>en</LanguageISO>
</ComicInfo>
"""
    )


def make_audiobook(folder):
    folder.mkdir(exist_ok=True)
    scene((400, 400), "night", "The Paper Boat", 40).save(folder / "cover.jpg", quality=80)
    for number, (title, words) in enumerate(TRACKS.items(), 1):
        speech = subprocess.run(["espeak-ng", "--stdout", words], capture_output=True, check=True)
        tags = {
            "title": title,
            "album": "The Paper Boat",
            "artist": "The packager project",
            "composer": "eSpeak NG",
            "track": number,
            "language": "eng",
        }
        command = ["ffmpeg", "-y", "-v", "error", "-i", "-", "-b:a", "32k", "-bitexact"]
        for key, value in tags.items():
            command += ["-metadata", f"{key}={value}"]
        subprocess.run([*command, folder / f"{number:02}.mp3"], input=speech.stdout, check=True)


if __name__ == "__main__":
    make_comic(HERE / "comic")
    make_audiobook(HERE / "audiobook")
