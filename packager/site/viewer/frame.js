// A book's document in a sandbox. It gets its scripts or our origin, never both: with both, the
// book could reach this page. Only without its scripts can we style it and keep the place in it.
/** @import {Book} from "./book.js" */
/** @import {Link} from "./types.js" */
import { h } from "./dom.js";
import { spellOutFences } from "./fitting.js";
import { isHosted, nameOf } from "./hrefs.js";
import { listenToLinks } from "./links.js";
import { loaded } from "./loading.js";

const PICTURES_MS = 1000;

/**
 * @param {Book} book
 * @param {Link} link
 */
export function frameOf(book, link, fragment = "") {
  // From the disk, each file has an origin of its own anyway.
  const runsScripts = book.factsOf(link).scripts && (book.choices.scripts ?? !isHosted);
  const src = book.urlOf(link) + (fragment && `#${fragment}`);
  return h("iframe", {
    sandbox: runsScripts ? "allow-scripts" : "allow-same-origin",
    src,
    title: nameOf(link),
  });
}

/**
 * Ends when a frame has its document.
 * @param {HTMLIFrameElement} frame
 * @param {AbortSignal} signal
 */
export async function arrived(frame, signal) {
  await Promise.race([loaded(frame, signal), hasItsText(frame, signal)]);
  await refuseErrorPage(frame, signal);
}

// A slow picture must not hold back the text around it.
async function hasItsText(frame, signal) {
  const isReady = (inner) =>
    inner?.URL.startsWith("http") &&
    inner.readyState !== "loading" &&
    [...inner.querySelectorAll("link[rel=stylesheet]")].every(({ sheet }) => sheet);
  do await new Promise((resolve) => setTimeout(resolve, PICTURES_MS));
  while (!(signal.aborted || isReady(frame.contentDocument)) && frame.contentDocument);
  // Of a document that we may not touch, only the browser can tell.
  if (!frame.contentDocument) await new Promise(() => {});
}

/**
 * A frame loads the error page of a host, or of the browser, like any other.
 * @param {HTMLIFrameElement} frame
 * @param {AbortSignal} signal
 */
export async function refuseErrorPage(frame, signal) {
  if (!isHosted) return;
  const inner = frame.contentDocument;
  if (!inner && frame.sandbox.contains("allow-same-origin")) throw new Error("no connection");
  const [arrival] = inner?.defaultView.performance.getEntriesByType("navigation") ?? [];
  // Where the browser does not tell, the host is asked again.
  const told = arrival?.toJSON().responseStatus;
  const status = told || (await fetch(inner?.URL ?? frame.src, { signal })).status;
  if (status >= 400) throw new Error(`the host answered ${status}`);
}

/**
 * A fixed-layout page states its own size, and is scaled as a whole to the width of its parent.
 * @param {Book} book
 * @param {Link} link
 */
export function fixedFrame(book, link) {
  const { width, height } = book.factsOf(link);
  const frame = frameOf(book, link);
  Object.assign(frame.style, { width: `${width}px`, height: `${height}px` });
  frame.setAttribute("scrolling", "no");
  // For the keyboard. Taps and clicks go to the view, which has to tell them from its gestures.
  frame.onload = () => {
    if (!frame.contentDocument) return;
    spellOutFences(frame.contentDocument);
    listenToLinks(book, frame.contentDocument);
  };
  const holder = h("span", { class: "fixed" }, frame);
  new ResizeObserver(([{ contentRect }]) => {
    frame.style.transform = `scale(${contentRect.width / width})`;
  }).observe(holder);
  return { holder, frame };
}

/**
 * The button that lets a document run its scripts, for the links that have any.
 * @param {Book} book
 * @param {() => void} reload
 */
export function scriptSwitch(book, reload) {
  const element = h("button", {}, "Run scripts");
  element.onclick = () => {
    book.choose({ scripts: !book.choices.scripts });
    reload();
  };
  /** @param {Link[]} links Returns whether their scripts run. */
  function showFor(links) {
    element.hidden = !isHosted || !links.some((link) => book.factsOf(link).scripts);
    element.setAttribute("aria-pressed", String(Boolean(book.choices.scripts)));
    return !element.hidden && Boolean(book.choices.scripts);
  }
  return { element, showFor };
}
