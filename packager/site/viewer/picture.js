import { h } from "./dom.js";
import { fixedFrame } from "./frame.js";
import { isRemote, nameOf } from "./hrefs.js";

// Beyond two, the eye gains little, and a phone's bill doubles.
const pixelsFor = (width) => width * Math.min(devicePixelRatio, 2);

// As an image, a drawing would get none of the pictures, fonts and style sheets that it names.
const isDocument = (book, link) =>
  link.type?.includes("html") || (book.profile === "webpub" && link.type === "image/svg+xml");

// A page that fills its parent, in the form that suits `width`. Its `sharpen(width)` gets a larger
// form for a closer look.
export function picture(book, link, width = Infinity) {
  const element = Object.assign(h("span", { class: "picture" }), { sharpen() {} });
  if (isRemote(link.href)) element.append(notice("Remote file", link));
  else if (isDocument(book, link)) element.append(fixedFrame(book, link));
  else element.sharpen = fill(element, book, link, pixelsFor(width));
  return element;
}

function fill(element, book, link, pixels) {
  const index = book.indexOf(link.href);
  const said = book
    .words(link.href)
    .map(({ words }) => words)
    .join(" ");
  const alt = said || link.title || (index === undefined ? "" : `Page ${index + 1}`);
  let shown;

  function load([form, ...others]) {
    shown = form;
    if (!form) return element.replaceChildren(notice("This page could not be loaded", link, retry));
    const common = { src: book.urlOf(form), onerror: () => load(others) };
    element.replaceChildren(
      form.type?.startsWith("video/")
        ? h("video", {
            ...common,
            controls: "",
            playsinline: "",
            preload: "metadata",
            "aria-label": alt,
          })
        : h("img", { ...common, alt, draggable: "false" }),
    );
  }
  const retry = () => load(book.formsOf(link, pixels));
  retry();

  return (width) => {
    const [better] = book.formsOf(link, pixelsFor(width));
    if (!(better.width > shown?.width)) return;
    shown = better;
    // The small one stays until the large one is there, and for good if that fails.
    const image = h("img", { src: book.urlOf(better), alt, draggable: "false" });
    image.onload = () => shown === better && element.replaceChildren(image);
  };
}

function notice(words, link, retry) {
  // In the preview's grid, a page is itself a button.
  const again = retry && h("span", { class: "retry", onclick: retry }, "Try again");
  return h("span", { class: "broken" }, h("b", {}, words), h("span", {}, nameOf(link)), again);
}
