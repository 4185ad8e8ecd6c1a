import { isRemote, nameOf } from "./book.js";
import { h, pager } from "./dom.js";
import { picture } from "./picture.js";

// The reading order in a frame, which has no access to this page.
export function documents(book) {
  const jump = (index) => book.order[index] && book.moveTo(index);
  const bar = pager({
    jump,
    step: (by) => jump(book.index + by),
    count: book.order.length,
    isReversed: book.isRightToLeft,
  });
  const desk = h("div", { class: "desk" });

  function frameOf(link) {
    if (isRemote(link.href) || (link.width && link.type !== "image/svg+xml")) {
      return h("div", { class: "slot center" }, picture(link));
    }
    const src = `/${link.href}${book.fragment && `#${book.fragment}`}`;
    // Browsers do not start their PDF viewer in a sandbox. It has one of its own.
    const sandbox = link.type !== "application/pdf" && "allow-scripts";
    const frame = h("iframe", { sandbox, src, title: nameOf(link) });
    if (book.metadata.layout === "fixed" && link.type.includes("html")) fitToDesk(frame);
    return frame;
  }

  // A fixed-layout page states its own size, and is scaled as a whole.
  async function fitToDesk(frame) {
    const source = await (await fetch(frame.src)).text();
    const [viewport = ""] = source.match(/<meta[^>]*viewport[^>]*>/) ?? [];
    const [width, height] = [/width=(\d+)/, /height=(\d+)/].map((size) => viewport.match(size)?.[1]);
    if (!width || !height || !frame.isConnected) return;
    Object.assign(frame.style, { flex: "none", border: 0, width: `${width}px`, height: `${height}px` });
    const observer = new ResizeObserver(() => {
      if (!frame.isConnected) observer.disconnect();
      frame.style.scale = Math.min(desk.clientWidth / width, desk.clientHeight / height);
    });
    observer.observe(desk);
  }

  function show() {
    const link = book.outsideOrder ?? book.order[book.index];
    desk.replaceChildren(frameOf(link));
    bar.show(book.index, book.outsideOrder ? nameOf(link) : `${book.index + 1} of ${book.order.length}`);
  }
  return { element: h("div", { class: "reader" }, desk, bar.element), keys: bar.keys, show };
}
