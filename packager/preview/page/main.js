// The preview is the reader of a site, with a grid of pages, the findings and an editor of panels.
import { pageData, startReading } from "../../site/viewer/app.js";
import { editor } from "./editor.js";
import { findings } from "./findings.js";
import { grid } from "./grid.js";
import { InspectedBook } from "./inspected.js";

const book = new InspectedBook(pageData());
const { guide } = book;

function views(own, shell) {
  if (book.profile !== "divina") return own;
  // A page opens in the view that a reader would get, unless its panels need a look.
  function open(jump) {
    jump();
    if (guide.isUnsure(book.index)) shell.choose("Correct");
    else shell.chooseSuited();
  }
  return { Grid: () => grid(book, guide, open), ...own, Correct: () => editor(book, guide, shell) };
}

addEventListener("beforeunload", (event) => guide.isSaved || event.preventDefault());
startReading(book, { views, tabs: { Findings: findings() } });
