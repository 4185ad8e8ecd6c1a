import { h, pager } from "./dom.js";
import { picture } from "./picture.js";

// The screens of a book as {left, right} or {center}, each holding an index of the reading order.
function spreadsOf(book) {
  const [first, second] = book.isRightToLeft ? ["right", "left"] : ["left", "right"];
  const screens = [];
  book.order.forEach((link, index) => {
    const side = link.properties?.page ?? "center";
    const last = screens.at(-1);
    if (side === second && last?.[first] === index - 1) last[second] = index;
    else screens.push({ [side]: index });
  });
  return screens;
}

// One page at a time, or the spreads that the manifest's sides make.
export function pages(book, { inSpreads }) {
  const screens = inSpreads ? spreadsOf(book) : book.order.map((_, index) => ({ center: index }));
  const current = () => screens.findIndex((screen) => Object.values(screen).includes(book.index));
  const jump = (at) => screens[at] && book.moveTo(Math.min(...Object.values(screens[at])));
  const bar = pager({
    jump,
    step: (by) => jump(current() + by),
    count: screens.length,
    isReversed: book.isRightToLeft,
  });
  const desk = h("div", {
    class: "desk",
    onclick(event) {
      const { left, width } = desk.getBoundingClientRect();
      if (event.target.tagName === "VIDEO") return;
      bar.keys[event.clientX < left + width / 2 ? "ArrowLeft" : "ArrowRight"]();
    },
  });

  function show() {
    const screen = screens[current()];
    const slot = (side) =>
      h("div", { class: `slot ${side}` }, side in screen && picture(book.formOf(book.order[screen[side]])));
    desk.replaceChildren(...("center" in screen ? ["center"] : ["left", "right"]).map(slot));
    const numbers = Object.values(screen).map((index) => index + 1);
    bar.show(current(), `${numbers.join("–")} of ${book.order.length}`);
  }
  return { element: h("div", { class: "reader" }, desk, bar.element), keys: bar.keys, show };
}
