import { h, loadData } from "./dom.js";
import { folderOf } from "./memory.js";
import { tile } from "./tile.js";

// What comes after the last page: the next book of the series, if the shelf has one.
export function ending(book) {
  const { shelf, series } = book.data;
  const next = h("div", { class: "next" });
  const again = h("button", { onclick: () => book.moveTo(0) }, "Start again");
  const home = shelf && h("a", { class: "button", href: `${shelf}index.html` }, "All books");
  if (series) {
    // The list is the shelf's, so that it knows of books that came after this one.
    loadData(series).then(
      (books) => {
        const place = books.findIndex(({ folder }) => folderOf(shelf + folder) === folderOf("."));
        const following = place >= 0 && books[place + 1];
        if (following) next.append(h("h3", {}, "Next in the series"), tile(following, shelf));
      },
      () => next.append(h("p", { class: "quiet" }, "The rest of the series could not be loaded.")),
    );
  }
  return h(
    "div",
    { class: "ending" },
    h("h2", {}, "The end"),
    next,
    h("div", { class: "row" }, again, home),
  );
}
