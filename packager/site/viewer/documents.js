// Text that flows: one document at a time, scrolling in its frame.
import { clamp, h, iconButton, prefersStill } from "./dom.js";
import { frameOf, scriptSwitch } from "./frame.js";
import { decoded, isRemote, many, nameOf } from "./hrefs.js";

const SIZES = [0.8, 0.9, 1, 1.15, 1.3, 1.5, 1.75, 2];
// A book's own style wins over all that stands in :where().
const ANY_PAGE = `:where(html) { -webkit-text-size-adjust: none; text-size-adjust: none; overflow-wrap: break-word; }
  :where(img, video, svg) { max-width: 100%; object-fit: contain; }`;
// An EPUB leaves its margins and colours to the reading app.
const EPUB_PAGE = `:where(html) { line-height: 1.5; }
  html { box-sizing: border-box; padding: 1.25rem max(0.75rem, 50vw - 19rem) 3rem !important; }
  @media (prefers-color-scheme: dark) {
    html { color-scheme: dark; background: #16191e !important; }
    html * { color: #d9dce1 !important; background-color: transparent !important; border-color: #555 !important; }
    html :any-link, html :any-link * { color: #85b8ee !important; }
    html img { background-color: #fff !important; }
  }`;

export function documents(book, shell) {
  const element = h("div", { class: "paper" });
  const isEpub = many(book.metadata.conformsTo).some((uri) => uri.endsWith("/epub"));
  let frame;
  // The document, once it has loaded and if we may touch it.
  let inner;
  let knownOffset;
  const link = () => book.outsideOrder ?? book.order[book.index];

  // Japanese text in columns scrolls sideways, and to the left.
  function extent() {
    const root = inner.scrollingElement ?? inner.documentElement;
    const mode = getComputedStyle(inner.body ?? root).writingMode;
    return mode.startsWith("vertical")
      ? {
          root,
          side: "left",
          sign: mode.endsWith("rl") ? -1 : 1,
          offset: Math.abs(root.scrollLeft),
          length: root.scrollWidth,
          screen: root.clientWidth,
        }
      : {
          root,
          side: "top",
          sign: 1,
          offset: root.scrollTop,
          length: root.scrollHeight,
          screen: frame.clientHeight,
        };
  }

  function restorePlace() {
    if (!inner) return;
    const { root, side, sign, length } = extent();
    if (book.progression)
      root.scrollTo({ [side]: sign * book.progression * length, behavior: "instant" });
    else if (book.fragment) inner.getElementById(decoded(book.fragment))?.scrollIntoView();
    knownOffset = extent().offset;
  }

  // Asked for now and then, since WebKit sends no events out of a frame without scripts.
  function notePlace() {
    if (!inner || frame.contentDocument !== inner) return;
    const { offset, length } = extent();
    if (offset !== knownOffset)
      book.note({ progression: offset / length, fragment: offset ? book.fragment : "" });
    knownOffset = offset;
  }

  function applySize() {
    const size = book.choices.size ?? 1;
    // Where the text does not follow, as when it is set in pixels, the whole frame grows.
    const scale = size === 1 || !inner ? size : resizeText(inner, size) ? 1 : size;
    if (size === 1) inner?.documentElement.style.removeProperty("font-size");
    frame.style.setProperty("--scale", scale);
    restorePlace();
  }

  function resize(by) {
    notePlace();
    book.choose({
      size: SIZES[clamp(SIZES.indexOf(book.choices.size ?? 1) + by, 0, SIZES.length - 1)],
    });
    applySize();
  }

  function onLoad() {
    inner = frame.contentDocument;
    frame.classList.add("loaded");
    if (inner) {
      followLink(inner.location);
      const style = inner.createElementNS("http://www.w3.org/1999/xhtml", "style");
      style.textContent = ANY_PAGE + (isEpub ? EPUB_PAGE : "");
      (inner.head ?? inner.documentElement).prepend(style);
      frame.classList.toggle("themed", isEpub);
      inner.addEventListener("keydown", shell.onKey);
      inner.addEventListener("click", leaveByLink);
    }
    applySize();
  }

  // A link in the document has led to another.
  function followLink({ pathname, hash }) {
    const pathnameOf = ({ href }) => decoded(new URL(href, location.href).pathname);
    if (pathnameOf(link()) === decoded(pathname)) return;
    const index = book.order.findIndex((each) => pathnameOf(each) === decoded(pathname));
    const outsideOrder = index < 0 ? { href: pathname, title: inner.title } : undefined;
    book.note({
      index: index < 0 ? book.index : index,
      fragment: hash.slice(1),
      progression: 0,
      outsideOrder,
    });
    showStatus();
  }

  function showStatus() {
    shell.showStatus([
      book.outsideOrder ? nameOf(link()) : `${book.index + 1} of ${book.order.length}`,
    ]);
    scripts.showFor([link()]);
  }

  function show() {
    inner = undefined;
    const isPdf = link().type === "application/pdf";
    frame = frameOf(book, link(), book.progression ? "" : book.fragment);
    // Browsers do not start their PDF viewer in a sandbox. A host types a file by its name.
    if (isPdf && /\.pdf$/i.test(link().href)) frame.removeAttribute("sandbox");
    frame.addEventListener("load", onLoad);
    if (isRemote(link().href))
      element.replaceChildren(h("p", { class: "broken" }, `Remote file: ${link().href}`));
    else if (isPdf && !navigator.pdfViewerEnabled) {
      element.replaceChildren(
        h("a", { class: "button primary", href: book.urlOf(link()) }, `Open ${nameOf(link())}`),
      );
    } else element.replaceChildren(frame);
    showStatus();
  }

  // A document outside the reading order leads back to where it was left.
  const step = (by) => book.turnTo(book.index + (book.outsideOrder ? 0 : by));

  // A screen further, and from the end of a document into the next.
  function scroll(by, share) {
    if (!inner) return step(by);
    const { root, side, sign, offset, length, screen } = extent();
    if (share > 0.5 && (by > 0 ? offset + screen >= length - 2 : offset <= 0)) return step(by);
    root.scrollBy({
      [side]: sign * by * share * screen,
      behavior: prefersStill() || share < 0.5 ? "instant" : "smooth",
    });
  }

  const scripts = scriptSwitch(book, show);
  const timer = setInterval(notePlace, 250);
  new ResizeObserver(() => element.isConnected && restorePlace()).observe(element);
  const [smaller, larger] = [() => resize(-1), () => resize(1)];
  return {
    element,
    show,
    step,
    scroll: (by) => scroll(by, 0.9),
    leave: () => clearInterval(timer),
    keys: {
      "-": smaller,
      "+": larger,
      "=": larger,
      ArrowUp: () => inner && scroll(-1, 0.1),
      ArrowDown: () => inner && scroll(1, 0.1),
    },
    tools: [
      iconButton("Smaller text", "smaller", smaller),
      iconButton("Larger text", "larger", larger),
      scripts,
    ],
  };
}

// Whether the document's text grew with its root.
function resizeText(inner, size) {
  const root = inner.documentElement;
  const sizeOf = (element) => Number.parseFloat(getComputedStyle(element).fontSize);
  const paragraphs = inner.querySelectorAll("p");
  const sample = paragraphs[paragraphs.length >> 1] ?? inner.body ?? root;
  root.style.removeProperty("font-size");
  const before = sizeOf(sample);
  root.style.setProperty("font-size", `${sizeOf(root) * size}px`, "important");
  const hasGrown = sizeOf(sample) !== before;
  if (!hasGrown) root.style.removeProperty("font-size");
  return hasGrown;
}

// Another site opens in a tab of its own. Few of them work in a frame, let alone without scripts.
function leaveByLink(event) {
  const url = event.target.closest?.("a[href]")?.href;
  if (!/^(https?|mailto):/.test(url) || new URL(url).origin === location.origin) return;
  event.preventDefault();
  open(url, "_blank", "noopener");
}
