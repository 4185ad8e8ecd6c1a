import { many, nameOf } from "./book.js";
import { h, whenNear } from "./dom.js";
import { outlineOf, sheet } from "./outlines.js";
import { picture } from "./picture.js";

// Every page with its number, size, side and panels. Only the pages in sight are loaded.
export function grid(book, guide, openPage) {
  const list = h("ol", { class: "grid", dir: book.isRightToLeft ? "rtl" : "ltr" });
  const element = h("div", { class: "scroller" }, list);
  const watch = whenNear(element, (frame) => {
    const page = book.order[frame.dataset.index];
    const outlines = guide.pages[frame.dataset.index].map((box, at) => outlineOf(box, page, at + 1));
    frame.append(outlines.length ? sheet(page, book.formOf(page), ...outlines) : picture(book.formOf(page)));
  });
  const cards = book.order.map((link, index) => {
    const { width, height, language } = book.formOf(link);
    // A translation states no size.
    const size = width ? `${width} × ${height}` : many(language).join(", ") || "no size";
    const frame = h("span", { class: "frame", "data-index": index });
    const side = link.properties?.page;
    watch(frame);
    return h(
      "button",
      { class: "card", title: nameOf(link), onclick: () => openPage(index) },
      frame,
      h(
        "span",
        { class: "caption", dir: "ltr" },
        h("b", {}, index + 1),
        h("span", {}, size),
        side && h("span", { class: "tag" }, side),
      ),
      many(link.rel).includes("cover") && h("span", { class: "tag corner" }, "cover"),
      guide.isUnsure(index) && h("span", { class: "tag corner unsure" }, "unsure"),
    );
  });
  list.append(...cards.map((card) => h("li", {}, card)));

  function move(by) {
    const focused = cards.indexOf(document.activeElement);
    cards[focused < 0 ? book.index : focused + by]?.focus();
  }
  const forward = book.isRightToLeft ? -1 : 1;
  const columns = () => getComputedStyle(list).gridTemplateColumns.split(" ").length;
  return {
    element,
    keys: {
      ArrowLeft: () => move(-forward),
      ArrowRight: () => move(forward),
      ArrowUp: () => move(-columns()),
      ArrowDown: () => move(columns()),
    },
    show: () => book.index && cards[book.index].scrollIntoView({ block: "nearest" }),
  };
}
