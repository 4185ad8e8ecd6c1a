// The views that turn: page by page, in spreads, and panel by panel. They differ only in their stops.
import { camera, WHOLE } from "./camera.js";
import { h } from "./dom.js";
import { scriptSwitch } from "./frame.js";
import { fragmentOf, regionOf } from "./hrefs.js";
import { anchorAt, followAnchor } from "./links.js";
import { picture } from "./picture.js";

const PAGES_AHEAD = 3;

// Whether an item has a size of its own, as opposed to text that flows.
export const isFixed = (book, link) =>
  book.profile === "divina" ||
  Boolean(book.factsOf(link).width) ||
  (link.width && link.type !== "image/svg+xml");

// A stop has the `indexes` of its pages in reading order, and perhaps a panel's `link` and `region`.
export const singlePages = (book) => book.order.map((_, index) => ({ indexes: [index] }));

export function spreadsOf(book) {
  const [first, second] = book.isRightToLeft ? ["right", "left"] : ["left", "right"];
  const sideOf = (link) => link && isFixed(book, link) && link.properties?.page;
  const stops = [];
  for (const [index, link] of book.order.entries()) {
    if (sideOf(link) === second && sideOf(book.order[index - 1]) === first)
      stops.at(-1).indexes.push(index);
    else stops.push({ indexes: [index] });
  }
  return stops;
}

export function panelsOf(book) {
  return book.stops.map((link) => {
    const index = book.indexOf(link.href);
    const { width, height } = book.order[index];
    const box = width && regionOf(link.href, { width, height });
    const region = box && {
      x: box.x / width,
      y: box.y / height,
      width: box.width / width,
      height: box.height / height,
    };
    return { indexes: [index], link, region };
  });
}

export function pages(book, stops, shell) {
  let at = -1;
  let pictures = new Map();
  const fragmentAt = (stop) => (stop.link ? fragmentOf(stop.link.href) : "");
  const ratioAt = (index) => book.ratioOf(book.order[index]);
  const ratioOf = (stop) => stop.indexes.reduce((sum, index) => sum + ratioAt(index), 0);

  function step(by) {
    const stop = stops[at + by];
    if (stop) book.moveTo(stop.indexes[0], { fragment: fragmentAt(stop) });
    else if (by > 0) book.turnTo(book.order.length);
  }
  function turn(by) {
    shell.hideControls();
    step(by);
  }
  const lens = camera({
    turn: (side) => turn(side * book.forward),
    scroll: turn,
    tap: shell.toggleControls,
    // Beside a link, the outer thirds turn the page, unless the voice is on.
    isTaken: (point, side) =>
      tapPage(point, tapLink) ||
      (shell.narration &&
        (!side || shell.narration.isPlaying()) &&
        tapPage(point, shell.narration.tap)),
    sharpen(width) {
      for (const index of stops[at].indexes)
        pictures.get(index)?.sharpen((width * ratioAt(index)) / ratioOf(stops[at]));
    },
  });

  const frameAt = (index) =>
    stops[at].indexes.includes(index) && pictures.get(index)?.querySelector("iframe");

  // A link that is most of its page would leave no place to turn the page, or to get the controls.
  function tapLink(target) {
    const anchor = anchorAt(target);
    if (!anchor) return false;
    const { innerWidth, innerHeight } = anchor.ownerDocument.defaultView;
    const { width, height } = target.getBoundingClientRect();
    return width * height < (innerWidth * innerHeight) / 2 && followAnchor(book, anchor);
  }

  // Whether `take(element, index)` took the element of a document that lies at this point.
  function tapPage(point, take) {
    const desk = lens.element.getBoundingClientRect();
    return stops[at].indexes.some((index) => {
      const frame = frameAt(index);
      if (!frame?.contentDocument) return false;
      const { left, top, width } = frame.getBoundingClientRect();
      const [x, y] = [desk.left + point.x - left, desk.top + point.y - top];
      const scale = frame.offsetWidth / width;
      return take(frame.contentDocument.elementFromPoint(x * scale, y * scale), index);
    });
  }

  // The width at which a page is shown, at its closest stop.
  function widthOf(index) {
    const { clientWidth, clientHeight } = lens.element;
    const widths = stops
      .filter((stop) => stop.indexes.includes(index))
      .map((stop) => {
        const { width, height } = stop.region || WHOLE;
        return (
          Math.min(clientWidth / width / ratioOf(stop), clientHeight / height) * ratioAt(index)
        );
      });
    return Math.max(...widths);
  }

  // An image loads once it is made, so those that come next are made now, and all others let go.
  function loadAround(indexes) {
    const near = new Map();
    const ahead = Array.from({ length: PAGES_AHEAD }, (_, count) => indexes.at(-1) + 1 + count);
    for (const index of [...indexes, ...ahead]) {
      const link = book.order[index];
      // One that failed, perhaps in a tunnel some pages ago, is tried again.
      const made = !pictures.get(index)?.querySelector(".retry") && pictures.get(index);
      if (link && isFixed(book, link)) near.set(index, made || picture(book, link, widthOf(index)));
    }
    for (const index of [indexes[0] - 1, indexes[0] - 2].filter((each) => pictures.has(each)))
      near.set(index, pictures.get(index));
    pictures = near;
  }

  function show() {
    const isHere = (stop) => stop?.indexes.includes(book.index);
    const isExact = (stop) => isHere(stop) && fragmentAt(stop) === book.fragment;
    const before = at;
    // A page may come back whole after its panels, so the nearest stop of its kind is meant.
    at = [at, at + 1, at - 1].find((each) => isExact(stops[each])) ?? stops.findIndex(isExact);
    if (at < 0) at = stops.findIndex(isHere);
    const { indexes, region, link } = stops[at];
    if (isHere(stops[before]) && pictures.size) lens.glideTo(region || WHOLE);
    else {
      for (const video of lens.element.querySelectorAll("video")) video.pause();
      loadAround(indexes);
      const shown = indexes.map((index) => pictures.get(index));
      for (const [place, each] of shown.entries())
        Object.assign(each.style, {
          flex: `${1000 * ratioAt(indexes[place])} 0 0`,
          order: place * book.forward,
        });
      lens.put(
        shown,
        ratioOf(stops[at]),
        region || WHOLE,
        before < 0 ? 0 : Math.sign(at - before) * book.forward,
      );
    }
    const links = indexes.map((index) => book.order[index]);
    scripts.showFor(links);
    lens.element.classList.toggle("interactive", !scripts.hidden && Boolean(book.choices.scripts));
    const panels = stops.filter((stop) => isHere(stop) && stop.region);
    const panel = region && `panel ${panels.indexOf(stops[at]) + 1} of ${panels.length}`;
    shell.showStatus([
      `${indexes.map((index) => index + 1).join("–")} of ${book.order.length}`,
      link?.title ?? panel,
    ]);
    // The words of a page that has panels come with those.
    const said =
      link && !region && panels.length
        ? []
        : (link ? [link] : links).flatMap(({ href }) => book.words(href));
    caption.replaceChildren(
      ...said.map(({ words, isDescription }) =>
        h("p", { class: isDescription && "quiet", dir: "auto" }, words),
      ),
    );
  }

  function refresh() {
    pictures = new Map();
    show();
  }
  const scripts = scriptSwitch(book, refresh);
  const caption = h("div", { class: "caption unseen", lang: book.language, "aria-live": "polite" });
  const element = h("div", { class: "turning" }, lens.element, caption);
  const tools = [book.words.exist && captionSwitch(book, caption), scripts];
  const documentOf = (index) => (frameAt(index) || undefined)?.contentDocument;
  return { element, show, step, refresh, documentOf, tools, keys: lens.keys, isImmersive: true };
}

// A screen reader gets the words either way.
function captionSwitch(book, caption) {
  const element = h("button", { onclick: () => set(!book.choices.captions) }, "Text");
  function set(captions) {
    if (captions !== Boolean(book.choices.captions)) book.choose({ captions });
    element.setAttribute("aria-pressed", String(captions));
    caption.classList.toggle("unseen", !captions);
    caption.tabIndex = captions ? 0 : -1;
  }
  set(Boolean(book.choices.captions));
  return element;
}
