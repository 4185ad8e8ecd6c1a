import { many, nameOf } from "./book.js";
import { h, whenNear } from "./dom.js";
import { picture } from "./picture.js";

// Every page with its number, size and side. Only the pages in sight are loaded.
export function grid(book, openPage) {
  const list = h("ol", { class: "grid", dir: book.isRightToLeft ? "rtl" : "ltr" });
  const element = h("div", { class: "scroller" }, list);
  const watch = whenNear(element, (frame) =>
    frame.append(picture(book.formOf(book.order[frame.dataset.index]))),
  );
  const cards = book.order.map((link, index) => {
    const { width, height } = book.formOf(link);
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
        h("span", {}, width ? `${width} × ${height}` : "no size"),
        side && h("span", { class: "tag" }, side),
      ),
      many(link.rel).includes("cover") && h("span", { class: "tag corner" }, "cover"),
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
