"""Remakes results.png from a real solve. Needs LibreOffice, Poppler and ImageMagick.

Run it from anywhere: python docs/images/results.py
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
WORKBOOK = HERE.parents[1] / "workbooks" / "oleoresins.xlsx"
WIDTH = 880  # of each of the picture's two columns, in pixels
DOTS_PER_INCH = 200
MARGIN = ["-bordercolor", "white", "-border", 22]


def run(*command: object) -> str:
    return subprocess.run(list(map(str, command)), check=True, capture_output=True).stdout.decode()


def printed(folder: Path) -> Path:
    book, profile = folder / "solved.xlsx", f"-env:UserInstallation={(folder / 'lo').as_uri()}"
    run(sys.executable, "-m", "xlbatch", "solve", WORKBOOK, "-o", book)
    run("soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", folder, book)
    return book.with_suffix(".pdf")


def height_of(page: str, word: str) -> int:
    """How far down a page of pdftotext's boxes a word first stands, in pixels."""
    points = re.search(rf'yMin="([\d.]+)"[^>]*>{word}<', page)[1]
    return int(float(points) * DOTS_PER_INCH / 72)


def panel(pdf: Path, first: str, until: str) -> Path:
    """The strip from one word down to just above another, on the first page that has both."""
    pages = run("pdftotext", "-bbox", pdf, "-").split("<page ")
    number = next(
        at
        for at, page in enumerate(pages)
        if f">{first}<" in page and f">{until}<" in page and ">Guide<" not in page
    )
    top, bottom = (height_of(pages[number], word) - 4 for word in (first, until))
    picture = pdf.with_name(f"{number}.png")
    strip = ["-r", DOTS_PER_INCH, "-f", number, "-y", top, "-H", bottom - top]
    run("pdftoppm", *strip, "-singlefile", "-png", pdf, picture.with_suffix(""))
    run("convert", picture, "-trim", "+repage", "-resize", f"{WIDTH}x", *MARGIN, picture)
    return picture


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        pdf = printed(Path(folder))
        summary = panel(pdf, "Oleoresins", "Summary")
        panels = panel(pdf, "Figure", "Page"), panel(pdf, "kinds", "Page")
        right = ["(", *panels, "-append", ")"]
        frame = ["-bordercolor", "#BFC7D1", "-border", 2]
        small = ["+repage", "+dither", "-colors", 255, "-strip"]
        run("convert", summary, *right, "+append", *frame, *small, HERE / "results.png")


if __name__ == "__main__":
    main()
