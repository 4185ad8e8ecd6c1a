// A book's document in a sandbox. It gets its scripts or our origin, never both: with both, the
// book could reach this page. Only without its scripts can we style it and keep the place in it.
import { h } from "./dom.js";
import { nameOf } from "./hrefs.js";
import { listenToLinks } from "./links.js";

export function frameOf(book, link, fragment = "") {
  // From the disk, each file has an origin of its own anyway.
  const runsScripts =
    book.factsOf(link).scripts && (book.choices.scripts ?? location.protocol === "file:");
  const src = book.urlOf(link) + (fragment && `#${fragment}`);
  return h("iframe", {
    sandbox: runsScripts ? "allow-scripts" : "allow-same-origin",
    src,
    title: nameOf(link),
  });
}

// A fixed-layout page states its own size, and is scaled as a whole to the width of its parent.
export function fixedFrame(book, link) {
  const { width, height } = book.factsOf(link);
  const frame = frameOf(book, link);
  Object.assign(frame.style, { width: `${width}px`, height: `${height}px` });
  frame.setAttribute("scrolling", "no");
  // For the keyboard. Taps and clicks go to the view, which has to tell them from its gestures.
  frame.onload = () => frame.contentDocument && listenToLinks(book, frame.contentDocument);
  const holder = h("span", { class: "fixed" }, frame);
  new ResizeObserver(([{ contentRect }]) => {
    frame.style.transform = `scale(${contentRect.width / width})`;
  }).observe(holder);
  return holder;
}

// The button that lets a document run its scripts, for the links that have any.
export function scriptSwitch(book, reload) {
  const element = h("button", {}, "Run scripts");
  element.onclick = () => {
    book.choose({ scripts: !book.choices.scripts });
    reload();
  };
  element.showFor = (links) => {
    element.hidden =
      location.protocol === "file:" || !links.some((link) => book.factsOf(link).scripts);
    element.setAttribute("aria-pressed", String(Boolean(book.choices.scripts)));
  };
  return element;
}
