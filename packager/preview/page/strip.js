import { h, whenNear } from "./dom.js";
import { picture, ratioOf } from "./picture.js";

// All pages edge to edge. Each has its height from the manifest before it is loaded.
export function strip(book) {
  const element = h("div", { class: "scroller", tabindex: 0, "aria-label": "Strip" });
  const watch = whenNear(element, (part) =>
    part.append(picture(book.formOf(book.order[part.dataset.index]))),
  );
  const parts = book.order.map((link, index) =>
    h("div", { "data-index": index, style: { aspectRatio: ratioOf(link) } }),
  );
  parts.forEach(watch);
  const isUpward = book.metadata.readingProgression === "btt";
  element.append(h("div", { class: "strip" }, isUpward ? parts.toReversed() : parts));

  let inSight;
  element.addEventListener("scroll", () => {
    const { top, bottom } = element.getBoundingClientRect();
    const index = parts.findIndex((part) => {
      const box = part.getBoundingClientRect();
      return isUpward ? box.top < bottom - 1 : box.bottom > top + 1;
    });
    if (index >= 0 && index !== inSight) book.moveTo((inSight = index));
  });
  function show() {
    if (book.index === inSight) return;
    inSight = book.index;
    parts[inSight].scrollIntoView({ block: isUpward ? "end" : "start" });
    element.focus({ preventScroll: true });
  }
  return { element, show };
}
