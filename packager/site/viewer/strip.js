import { clamp, h, prefersStill, whenNear } from "./dom.js";
import { ending } from "./ending.js";
import { listenToGestures, zoomKeys } from "./gestures.js";
import { picture } from "./picture.js";

const MAX_ZOOM = 4;

// All pages edge to edge. Each has its height from the manifest before it is loaded.
export function strip(book, shell) {
  const isUpward = book.metadata.readingProgression === "btt";
  const parts = book.order.map((link) => h("div", { style: { aspectRatio: book.ratioOf(link) } }));
  const end = h("footer", { class: "strip-end" });
  const column = h(
    "div",
    { class: "strip" },
    isUpward ? [end, ...parts.toReversed()] : [...parts, end],
  );
  const element = h(
    "div",
    { class: "scroller", tabindex: 0, role: "region", "aria-label": "Strip" },
    column,
  );
  let zoom = 1;
  // Where `show` has scrolled to. The last pages cannot reach the top, and must keep their number.
  let shownAt;

  const watch = whenNear(element, "150% 400%", (part, isNear) => {
    if (part === end) return isNear && !end.firstChild && end.append(ending(book));
    // A long strip would fill a phone's memory, so pages that are far away go again.
    part.replaceChildren(
      ...(isNear ? [picture(book, book.order[parts.indexOf(part)], column.clientWidth)] : []),
    );
  });
  for (const each of [...parts, end]) watch(each);

  // How far the leading edge of the screen is into a part, in pixels, and that part's height.
  function depthIn(part) {
    const [screen, box] = [element, part].map((each) => each.getBoundingClientRect());
    return [isUpward ? box.bottom - screen.bottom : screen.top - box.top, box.height];
  }
  const showStatus = () => shell.showStatus([`${book.index + 1} of ${parts.length}`]);

  function show() {
    const [depth, height] = depthIn(parts[book.index]);
    element.scrollTop += (book.progression * height - depth) * (isUpward ? -1 : 1);
    shownAt = element.scrollTop;
    showStatus();
  }

  let lastWidth;
  element.addEventListener("scroll", () => {
    if (element.scrollTop === shownAt || element.clientWidth !== lastWidth) return;
    shownAt = undefined;
    let index = book.index;
    while (index > 0 && depthIn(parts[index])[0] < -1) index--;
    while (index < parts.length - 1 && depthIn(parts[index + 1])[0] >= -1) index++;
    const [depth, height] = depthIn(parts[index]);
    const isAtEnd =
      (isUpward
        ? element.scrollTop
        : element.scrollHeight - element.clientHeight - element.scrollTop) < 2;
    book.note({ index, fragment: "", progression: clamp(depth / height, 0, 1), isRead: isAtEnd });
    showStatus();
    shell.hideControls();
  });
  new ResizeObserver(() => {
    if (element.isConnected && element.clientWidth !== lastWidth) show();
    lastWidth = element.clientWidth;
  }).observe(element);

  function pinch(factor, { x, y }) {
    const before = column.getBoundingClientRect();
    const next = clamp(zoom * factor, 1, MAX_ZOOM);
    const [grown, screen] = [next / zoom, element.getBoundingClientRect()];
    zoom = next;
    column.style.setProperty("--zoom", zoom);
    const after = column.getBoundingClientRect();
    const shift = (point, from, to) => to + (point - from) * grown - point;
    element.scrollBy(
      shift(screen.left + x, before.left, after.left),
      shift(screen.top + y, before.top, after.top),
    );
    for (const each of column.querySelectorAll(".picture")) each.sharpen(column.clientWidth);
  }

  function step(by, share = 0.85) {
    const top = by * share * element.clientHeight * (isUpward ? -1 : 1);
    element.scrollBy({ top, behavior: prefersStill() ? "instant" : "smooth" });
  }
  listenToGestures(element, {
    pinch,
    isZoomed: () => zoom > 1,
    tap: (side) => (side ? step(side * book.forward) : shell.toggleControls()),
    doubleTap: (point) => pinch(zoom > 1 ? 1 / MAX_ZOOM : 2, point),
  });
  const nudge = (by) => () => element.scrollBy(0, by * 60);
  const keys = { ...zoomKeys(element, pinch), ArrowUp: nudge(-1), ArrowDown: nudge(1) };
  return { element, show, step, keys, isImmersive: true };
}
