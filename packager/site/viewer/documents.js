// Text that flows: one document at a time, scrolling in its frame.
import { addStyle, clamp, h, iconButton, prefersStill } from "./dom.js";
import { flowOf } from "./flow.js";
import { frameOf, scriptSwitch } from "./frame.js";
import { decoded, isRemote, many, nameOf, pathOf } from "./hrefs.js";
import { listenToLinks } from "./links.js";
import { listenToTaps } from "./marking.js";
import { isFixed } from "./pages.js";
import { shareRead } from "./place.js";
import { percent } from "./shell.js";

const PDF = "application/pdf";
const SIZES = [0.8, 0.9, 1, 1.15, 1.3, 1.5, 1.75, 2];
// A book's own style wins over all that stands in :where().
const ANY_PAGE = `:where(html) { -webkit-text-size-adjust: none; text-size-adjust: none; overflow-wrap: break-word; }
  :where(img, video, svg) { max-width: 100%; object-fit: contain; }
  :where(pre) { white-space: pre-wrap; }
  :where(html)::after { content: ""; display: block; block-size: 72px; }`;
// An EPUB leaves its margins and colours to the reading app.
const EPUB_PAGE = `:where(html) { line-height: 1.5; }
  html { box-sizing: border-box; padding: 1.25rem max(0.75rem, 50vw - 19rem) !important; }
  @media (prefers-color-scheme: dark) {
    html { color-scheme: dark; background: #16191e !important; }
    html * { color: #d9dce1 !important; background-color: transparent !important; border-color: #555 !important; }
    html :any-link, html :any-link * { color: #85b8ee !important; }
    html img, html svg:not(:has(image)) { background-color: #fff !important; }
    html svg, html svg * { color: #000 !important; }
  }`;

export function documents(book, shell) {
  const element = h("div", { class: "paper" });
  const isEpub = many(book.metadata.conformsTo).some((uri) => uri.endsWith("/epub"));
  const isHosted = location.protocol !== "file:";
  let frame;
  let isLoading;
  // The document and its measures, once it has loaded and if we may touch it.
  let [inner, flow] = [];
  let knownOffset;
  let pollTaps;
  const link = () => book.outsideOrder ?? book.order[book.index];
  const isPdf = () => link().type === PDF;
  const isFixedPage = (each) => book.order.includes(each) && isFixed(book, each);
  const isAtHand = () => inner && frame.contentDocument === inner;

  function restorePlace() {
    if (!isAtHand()) return;
    flow.goTo(book);
    knownOffset = flow.offset();
    // A link or the slider has led here. Entries near the end cannot reach the top of the screen.
    if (!book.anchor && (book.fragment || book.progression || knownOffset))
      notePlace(listed().includes(book.fragment) ? book.fragment : undefined);
    showStatus();
  }

  const isRead = () =>
    isAtHand() && flow.isAtEnd() && book.index === book.order.length - 1 && !book.outsideOrder;
  const listed = () =>
    book.entries.filter(({ index }) => index === book.index).map(({ fragment }) => fragment);

  function notePlace(fragment = flow.lastReached(listed()) ?? "") {
    knownOffset = flow.offset();
    book.note({
      fragment,
      progression: clamp(knownOffset / flow.length(), 0, 1),
      anchor: flow.anchor(),
      isRead: isRead(),
    });
  }

  // Called now and then, since WebKit sends no events out of a frame without scripts.
  function followScrolling() {
    if (!isAtHand()) return;
    if (flow.offset() !== knownOffset) notePlace();
    pollTaps?.();
    showStatus();
  }

  function applySize() {
    const size = isPdf() ? 1 : (book.choices.size ?? 1);
    // Where the text does not follow, as when it is set in pixels, the whole frame grows.
    const scale = size === 1 || !inner ? size : resizeText(inner, size) ? 1 : size;
    if (size === 1) inner?.documentElement.style.removeProperty("font-size");
    frame.style.setProperty("--scale", scale);
    restorePlace();
  }

  function resize(by) {
    followScrolling();
    book.choose({
      size: SIZES[clamp(SIZES.indexOf(book.choices.size ?? 1) + by, 0, SIZES.length - 1)],
    });
    applySize();
  }

  function onLoad() {
    // Around a PDF, the document is the browser's own.
    inner = isPdf() ? undefined : frame.contentDocument;
    frame.classList.add("loaded");
    // With no connection, the frame holds the browser's error page, which is of another origin.
    if (!inner && isLoading && frame.sandbox.contains("allow-same-origin") && isHosted)
      element.replaceChildren(
        h(
          "p",
          { class: "broken" },
          h("b", {}, "This part could not be loaded"),
          h("button", { onclick: show }, "Try again"),
        ),
      );
    if (inner && !isLoading) followLink(inner.location);
    isLoading = false;
    if (inner) {
      addStyle(inner, ANY_PAGE + (isEpub ? EPUB_PAGE : ""));
      frame.classList.toggle("themed", isEpub);
      flow = flowOf(inner);
      inner.addEventListener("keydown", shell.onKey);
      listenToLinks(book, inner, (each) => each.type !== PDF && !isFixedPage(each));
      if (shell.narration && !book.outsideOrder)
        pollTaps = listenToTaps(inner, book.index, shell.narration);
    }
    applySize();
    showStatus();
  }

  // A link in the document has led to another.
  function followLink({ pathname, hash }) {
    const pathnameOf = ({ href }) => decoded(new URL(href, location.href).pathname);
    const index = book.order.findIndex((each) => pathnameOf(each) === decoded(pathname));
    const outsideOrder = index < 0 ? { href: pathname, title: inner.title } : undefined;
    book.note({
      index: index < 0 ? book.index : index,
      fragment: hash.slice(1),
      progression: 0,
      anchor: undefined,
      isRead: false,
      outsideOrder,
    });
  }

  function showStatus() {
    // A document that we may not touch opens at its start.
    const share = isRead() ? 1 : shareRead(book, inner || isLoading ? book.progression : 0);
    const place = book.hasFlowingText
      ? percent(share)
      : `${book.index + 1} of ${book.order.length}`;
    shell.showStatus(book.outsideOrder ? [nameOf(link())] : [place, book.entry?.title], share);
    scripts.showFor([link()]);
    for (const each of sizeButtons) each.hidden = isPdf();
    onward.hidden = !(isAtHand() && flow.isAtEnd());
    if (!onward.hidden && onward.textContent !== wayOn()) onward.firstChild.textContent = wayOn();
  }

  function wayOn() {
    if (book.outsideOrder) return "Back to the book";
    if (book.index === book.order.length - 1) return "Finish";
    const title = book.entries.find(({ index }) => index === book.index + 1)?.link.title;
    return title ? `Next: ${title}` : "Read on";
  }

  function show() {
    inner = undefined;
    frame = frameOf(book, link(), book.progression ? "" : book.fragment);
    // Browsers do not start their PDF viewer in a sandbox. A host types a file by its name.
    if (isPdf() && /\.pdf$/i.test(pathOf(link().href))) frame.removeAttribute("sandbox");
    frame.addEventListener("load", onLoad);
    if (isRemote(link().href))
      element.replaceChildren(h("p", { class: "broken" }, `Remote file: ${link().href}`));
    else if (isPdf() && !navigator.pdfViewerEnabled) {
      element.replaceChildren(
        h("a", { class: "button primary", href: book.urlOf(link()) }, `Open ${nameOf(link())}`),
      );
    } else element.replaceChildren(frame, onward);
    isLoading = frame.isConnected && !isPdf();
    showStatus();
  }

  function turn(by) {
    // A document outside the reading order leads back to where it was left.
    if (book.outsideOrder) book.moveTo(book.index, book.placeLeft);
    else if (by < 0 && book.index) book.moveTo(book.index - 1, { progression: 1 });
    else book.turnTo(book.index + by);
  }

  // A screen further, and from the end of a document into the next.
  function step(by) {
    // Or else a key that is held would pass whole documents unseen.
    if (isLoading) return;
    shell.narration?.hold();
    if (!isAtHand() || (by > 0 ? flow.isAtEnd() : flow.offset() <= 0)) turn(by);
    else flow.scrollBy(by * 0.9 * flow.screen(), prefersStill() ? "instant" : "smooth");
  }
  const nudge = (by) => () => {
    shell.narration?.hold();
    if (isAtHand()) flow.scrollBy(by * 0.1 * flow.screen());
  };

  const onward = h(
    "button",
    { class: "onward primary", onclick: () => turn(1) },
    h("span", { dir: "auto" }),
  );
  const scripts = scriptSwitch(book, show);
  const timer = setInterval(followScrolling, 250);
  new ResizeObserver(() => element.isConnected && restorePlace()).observe(element);
  const [smaller, larger] = [() => resize(-1), () => resize(1)];
  const sizeButtons = [
    iconButton("Smaller text", "smaller", smaller),
    iconButton("Larger text", "larger", larger),
  ];
  // The browser's viewer turns a PDF's pages.
  const isOnePdf = book.order.length === 1 && book.order[0].type === PDF;
  return {
    element,
    show,
    step: isOnePdf ? undefined : step,
    hasOwnControls: isOnePdf,
    leave: () => clearInterval(timer),
    documentOf: (index) =>
      isAtHand() && index === book.index && !book.outsideOrder ? inner : undefined,
    isLoading: () => isLoading,
    reveal: (target) => flow.reveal(target, prefersStill() ? "instant" : "smooth"),
    isBehind: (target) => flow.isBehind(target),
    isOutOfSight: (target) => flow.isOutOfSight(target),
    scrollBlindly(fragment) {
      const url = new URL(`${book.urlOf(link())}#${fragment}`, location.href);
      if (fragment && !isLoading) frame.contentWindow?.location.replace(url);
    },
    keys: {
      "-": smaller,
      "+": larger,
      "=": larger,
      End: () => book.moveToShare(1),
      ArrowUp: nudge(-1),
      ArrowDown: nudge(1),
    },
    tools: [...sizeButtons, scripts],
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
