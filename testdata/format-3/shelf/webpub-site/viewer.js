"use strict";
{
const modules = {};
modules["site/viewer/dom.js"] = (() => {
// Every element is made here. Strings become text nodes, so a title is never taken as markup.
function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value);
    else if (value !== undefined && value !== false) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

// Strokes on a grid of 24.
const ICONS = {
  left: "M15 5l-7 7 7 7",
  right: "M9 5l7 7-7 7",
  shelf: "M5 4v16M10 4v16M14.5 5l4.5 15",
  list: "M9 6h11M9 12h11M9 18h11M4 6h.5M4 12h.5M4 18h.5",
  close: "M6 6l12 12M18 6L6 18",
  keep: "M12 4v11M7 10.5l5 5 5-5M5 20h14",
  kept: "M6 10.5l4.5 4.5L18 6M5 20h14",
  expand: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
  smaller: "M3 19l4.5-11L12 19M4.7 15.5h5.6M15 9h6",
  larger: "M2 19L8 5l6 14M4.2 14.5h7.6M15 9h6M18 6v6",
  play: "M8 5l11 7-11 7z",
  pause: "M7 5h2.5v14H7zM14.5 5H17v14h-2.5z",
  first: "M6 6v12M18 6l-9 6 9 6z",
  last: "M18 6v12M6 6l9 6-9 6z",
  back: "M4 3v4.5h4.5M4 7.5A9.5 9.5 0 1 1 2.6 13.5",
  forward: "M20 3v4.5h-4.5M20 7.5A9.5 9.5 0 1 0 21.4 13.5",
};

function icon(name) {
  const [drawing, path] = ["svg", "path"].map((tag) =>
    document.createElementNS("http://www.w3.org/2000/svg", tag),
  );
  drawing.setAttribute("viewBox", "0 0 24 24");
  drawing.setAttribute("aria-hidden", "true");
  path.setAttribute("d", ICONS[name]);
  drawing.append(path);
  return drawing;
}

function button(label, content, onclick, attributes = {}) {
  return h("button", { "aria-label": label, title: label, onclick, ...attributes }, content);
}

const iconButton = (label, name, onclick, attributes = {}) =>
  button(label, icon(name), onclick, { class: "icon", ...attributes });

function relabel(element, label, ...content) {
  element.setAttribute("aria-label", label);
  element.title = label;
  element.replaceChildren(...content);
}

// `choices` are pairs of a value and its words.
function menu(label, choices, chosen, choose) {
  const options = choices.map(([value, words]) =>
    h("option", { value, selected: value === chosen && "" }, words),
  );
  const element = h(
    "select",
    { "aria-label": label, title: label, onchange: () => choose(element.value) },
    options,
  );
  return element;
}

// A row of buttons of which one is pressed. Returns the function that presses one.
function segments(row, names, choose) {
  const buttons = names.map((name) => h("button", { onclick: () => choose(name) }, name));
  row.replaceChildren(...buttons);
  return (chosen) => {
    for (const [index, each] of buttons.entries())
      each.setAttribute("aria-pressed", String(names[index] === chosen));
  };
}

// Tells `notice` when a watched element comes within `margin` of what `scroller` shows, or leaves.
function whenNear(scroller, margin, notice) {
  const observer = new IntersectionObserver(
    (entries) => {
      for (const { target, isIntersecting } of entries) notice(target, isIntersecting);
    },
    { root: scroller, rootMargin: margin },
  );
  return (element) => observer.observe(element);
}

// A style sheet for a book's document. It goes first, so that the book's own rules come later.
function addStyle(inner, css) {
  const style = inner.createElementNS("http://www.w3.org/1999/xhtml", "style");
  style.textContent = css;
  (inner.head ?? inner.documentElement).prepend(style);
}

// Runs a script of ours that only sets data. Unlike `fetch`, this works in a page from the disk.
function loadData(src) {
  return new Promise((resolve, reject) => {
    const script = h("script", { src, onload: () => resolve(script.data), onerror: reject });
    document.head.append(script);
  });
}

const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const prefersStill = () => matchMedia("(prefers-reduced-motion: reduce)").matches;
return { h, icon, button, iconButton, relabel, menu, segments, whenNear, addStyle, loadData, clamp, prefersStill };
})();
modules["site/viewer/hrefs.js"] = (() => {
// Reading the manifest's hrefs and their fragments.

const many = (value) => (value === undefined || value === null ? [] : [value].flat());
const pathOf = (href) => href.split(/[#?]/)[0];
const fragmentOf = (href) => href.split("#")[1] ?? "";
const isRemote = (href) => /^([a-z][a-z0-9+.-]*:|\/\/)/i.test(href);

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text; // A lone "%" stands for itself.
  }
}

// A URL's path as the site itself spells it. People and hosts write "(" where we write "%28".
const canonical = (path) =>
  path.replace(/%([\da-f]{2})|[^\w.~/-]/gi, (found, escaped) => {
    const code = escaped ? Number.parseInt(escaped, 16) : found.charCodeAt(0);
    const plain = String.fromCharCode(code);
    return /[\w.~-]/.test(plain) ? plain : `%${code.toString(16).toUpperCase().padStart(2, "0")}`;
  });

const nameOf = (link) => link.title || decoded(pathOf(link.href));

// Of "71.5", "1:11.5" or "0:01:11.5".
const secondsIn = (time) =>
  time.split(":").reduce((seconds, part) => seconds * 60 + Number(part), 0) || 0;
const startOf = (fragment) =>
  secondsIn(fragment.match(/(?:^|&)t=(?:npt:)?([\d:.]+)/)?.[1] ?? "0");

function clock(seconds) {
  const whole = Math.floor(seconds);
  const pad = (number) => String(number).padStart(2, "0");
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  return `${hours ? `${hours}:${pad(minutes)}` : minutes}:${pad(whole % 60)}`;
}

// The region of an href in the pixels of its page, if it has one. A polygon gives its bounds.
function regionOf(href, page) {
  const match = decoded(fragmentOf(href)).match(
    /^(xywh|xyn?|points)=(pixel:|percent:)?([-\d.,\s]+)$/,
  );
  if (!match) return undefined;
  const scale = match[2] === "percent:" ? [page.width / 100, page.height / 100] : [1, 1];
  const numbers = match[3].split(/[,\s]+/).map((number, at) => number * scale[at % 2]);
  let [x, y, width, height] = numbers;
  if (match[1] !== "xywh") {
    const [xs, ys] = [0, 1].map((side) => numbers.filter((_, at) => at % 2 === side));
    [x, y] = [Math.min(...xs), Math.min(...ys)];
    [width, height] = [Math.max(...xs) - x, Math.max(...ys) - y];
  }
  return width > 0 && height > 0 ? { x, y, width, height } : undefined;
}
return { many, pathOf, fragmentOf, isRemote, decoded, canonical, nameOf, secondsIn, startOf, clock, regionOf };
})();
modules["site/viewer/memory.js"] = (() => {
// What this browser remembers of each book, under the address of the book's folder.
const { canonical } = modules["site/viewer/hrefs.js"];

const PREFIX = "webpub:";
const folderOf = (href) => canonical(new URL(".", new URL(href, location.href)).pathname);

// A browser may forbid storage, or have it full. Books open all the same, at their start.
function withStorage(use) {
  try {
    return use(localStorage);
  } catch (error) {
    console.warn("The place in the book cannot be kept:", error);
    return undefined;
  }
}

// A reader of an earlier release may have spelt a folder otherwise.
const keysIn = (storage) => Object.keys(storage).filter((key) => key.startsWith(PREFIX));
const folderIn = (key) => canonical(key.slice(PREFIX.length));

const recall = (folder) =>
  withStorage((storage) => {
    const key = [PREFIX + folder, ...keysIn(storage)].find(
      (each) => each in storage && folderIn(each) === folder,
    );
    return key && JSON.parse(storage.getItem(key));
  }) ?? undefined;
const remember = (folder, value) =>
  withStorage((storage) => storage.setItem(PREFIX + folder, JSON.stringify(value)));

// Each book below a folder that has been opened, with its own `folder`. The last one read is first.
function recallUnder(folder) {
  const known = new Set(withStorage(keysIn)?.map(folderIn));
  const folders = [...known].filter((each) => each.startsWith(folder));
  return folders.map((each) => ({ ...recall(each), folder: each })).sort((a, b) => b.time - a.time);
}
return { folderOf, recall, remember, recallUnder };
})();
modules["site/viewer/place.js"] = (() => {
// Opening a book where its link says, or where this person left off.
const { clamp } = modules["site/viewer/dom.js"];
const { fragmentOf, secondsIn, startOf } = modules["site/viewer/hrefs.js"];
const { folderOf, recall, remember } = modules["site/viewer/memory.js"];

const panelsOn = (book, index) =>
  book.stops
    .filter(({ href }) => book.indexOf(href) === index)
    .map(({ href }) => fragmentOf(href))
    .filter(Boolean);

const timeOf = (book) => book.starts[book.index] + startOf(book.fragment);

function shareRead(book, progression = book.progression) {
  if (book.profile === "audiobook") return timeOf(book) / book.starts.at(-1) || 0;
  const [start, end] = book.starts.slice(book.index, book.index + 2);
  return book.isRead ? 1 : (start + progression * (end - start)) / book.starts.at(-1);
}

// Such as "#page=3", "#page=3&panel=2", "#page=3&at=0.4" or "#t=3723".
function linkToPlace(book) {
  const panel = panelsOn(book, book.index).indexOf(book.fragment) + 1;
  const within = panel
    ? `&panel=${panel}`
    : book.progression
      ? `&at=${book.progression.toFixed(4)}`
      : "";
  const hash =
    book.profile === "audiobook"
      ? `t=${Math.floor(timeOf(book))}`
      : `page=${book.index + 1}${within}`;
  return new URL(`#${hash}`, location.href).href;
}

// Whether the address named a place.
function followLink(book) {
  const named = new URLSearchParams(location.hash.slice(1));
  if (named.has("t") && book.profile === "audiobook") book.seek(secondsIn(named.get("t")));
  else if (named.has("page")) {
    const index = clamp(Number.parseInt(named.get("page"), 10) || 1, 1, book.order.length) - 1;
    const fragment = panelsOn(book, index)[named.get("panel") - 1];
    book.moveTo(index, { fragment, progression: clamp(Number(named.get("at")) || 0, 0, 1) });
  } else return false;
  // Or else a reload or a bookmark would lead back here, and hours of listening would be lost.
  history.replaceState(null, "", location.pathname + location.search);
  return true;
}

// A new edition may have renamed its files, or cut its audio into other tracks.
function returnTo(book, saved) {
  const index =
    saved.href && book.order[saved.index]?.href === saved.href
      ? saved.index
      : book.indexOf(saved.href ?? "");
  const isTimed = book.profile === "audiobook" && saved.seconds > 0;
  const isRecut = isTimed && saved.edition !== book.data.edition;
  const isPastTrack = isRecut && startOf(saved.fragment) > book.order[index]?.duration + 1;
  if (index !== undefined && !isPastTrack) book.moveTo(index, saved);
  else if (index === undefined && saved.title !== book.title) return;
  else if (isTimed) book.seek(saved.seconds);
  else book.moveTo(clamp(saved.index, 0, book.order.length - 1), saved);
}

function keepPlace(book, say, isBusy) {
  const folder = folderOf(".");
  const { edition } = book.data;
  const saved = edition && recall(folder);
  const forShelf = { title: book.title, cover: book.data.thumbnail };
  // When the place that this page knows was saved.
  let knownAt = saved?.time ?? 0;
  if (saved) {
    book.choices = saved.choices ?? {};
    // The browser may still hold the pages of the old edition under the same names.
    book.query = saved.edition === edition ? (saved.query ?? "") : `?${edition}`;
    if (saved.href) returnTo(book, saved);
    // A serial that was read to its end has gone on.
    if (saved.share === 1 && saved.edition !== edition && book.index < book.order.length - 1)
      save({});
  }
  // The first pages are in the browser's cache even if this person goes no further.
  else if (edition) remember(folder, { ...forShelf, edition, time: 0 });

  // Another tab may have read on since this one was last in front.
  function catchUp() {
    const latest = edition && recall(folder);
    if (!(latest?.time > knownAt) || document.hidden || isBusy()) return;
    returnTo(book, latest);
    remember(folder, latest);
    knownAt = latest.time;
  }

  function follow() {
    const [before, share] = [book.place, shareRead(book)];
    if (!followLink(book) || !share) return;
    const isOtherPanel = book.profile === "divina" && book.fragment !== before.fragment;
    if (Math.abs(shareRead(book) - share) > 1e-4 || isOtherPanel)
      say("This link leads to another place than yours.", "Go back", () =>
        book.moveTo(before.index, before),
      );
  }

  function save({ type }) {
    // A preview has no edition. Its address is that of another book tomorrow.
    if (!edition || book.outsideOrder) return;
    const { index, choices, query } = book;
    const seconds = book.profile === "audiobook" ? timeOf(book) : undefined;
    const place = { href: book.order[index].href, seconds, ...book.place };
    const share = type === "finish" ? 1 : shareRead(book);
    knownAt = Date.now();
    remember(folder, { ...place, ...forShelf, share, time: knownAt, choices, edition, query });
  }
  for (const type of ["move", "tick", "finish"]) book.addEventListener(type, save);
  follow();
  addEventListener("hashchange", follow);
  for (const type of ["pageshow", "visibilitychange", "focus"]) addEventListener(type, catchUp);
}
return { timeOf, shareRead, linkToPlace, keepPlace };
})();
modules["site/viewer/details.js"] = (() => {
// What the side panel holds: the table of contents, and all that is said about the book.
const { h } = modules["site/viewer/dom.js"];
const { clock, decoded, fragmentOf, many, nameOf, startOf } = modules["site/viewer/hrefs.js"];
const { folderOf } = modules["site/viewer/memory.js"];
const { linkToPlace } = modules["site/viewer/place.js"];

const CREDITS =
  `author translator editor artist illustrator letterer penciler colorist inker narrator
  contributor publisher imprint`.split(/\s+/);

function contents(book, open) {
  const buttons = new Map();
  const isText = book.profile === "webpub";
  const isAudio = book.profile === "audiobook";
  function entry(link) {
    const index = book.indexOf(link.href);
    const start = isAudio ? startOf(fragmentOf(link.href)) : 0;
    const note =
      index !== undefined && !isText && (isAudio ? clock(book.starts[index] + start) : index + 1);
    const name = link.title || (book.profile === "divina" && note ? `Page ${note}` : nameOf(link));
    const button = h(
      "button",
      { onclick: () => open(link), disabled: index === undefined && !isText && "" },
      h("span", { dir: "auto" }, name),
      note && h("span", { class: "quiet" }, note),
    );
    buttons.set(link, button);
    return h("li", {}, button, link.children && list(link.children));
  }
  const list = (links) => h("ol", { class: "toc" }, links.map(entry));

  let marked;
  function mark() {
    const current = buttons.get(book.entry);
    if (current === marked) return;
    marked?.removeAttribute("aria-current");
    marked = current;
    marked?.setAttribute("aria-current", "true");
    // Where the list stands beside the book. Not from under a pointer that is picking from it.
    if (!marked?.closest("dialog:hover")) marked?.scrollIntoView({ block: "nearest" });
  }
  book.addEventListener("move", mark);
  book.addEventListener("tick", mark);
  const element = list(book.manifest.toc ?? book.order);
  mark();
  return element;
}

function about(book, say) {
  const { metadata } = book;
  const groups = (kind) =>
    many(metadata.belongsTo?.[kind])
      .map((each) => book.wording(each) + (each.position === undefined ? "" : ` #${each.position}`))
      .join(", ");
  const rows = {
    title: book.wording(metadata.title),
    subtitle: book.wording(metadata.subtitle),
    description: metadata.description,
    ...Object.fromEntries(CREDITS.map((role) => [role, book.names(role)])),
    series: groups("series"),
    collection: groups("collection"),
    subjects: book.names("subject"),
    language: book.names("language"),
    published: metadata.published,
    duration: metadata.duration && clock(metadata.duration),
    pages: metadata.numberOfPages,
    rights: book.wording(metadata["http://purl.org/dc/terms/rights"]),
    accessibility: book.wording(metadata.accessibility?.summary),
    identifier: metadata.identifier,
  };
  const filled = Object.entries(rows).filter(([, value]) => value);

  function copyLink() {
    const link = linkToPlace(book);
    // Without HTTPS there is no clipboard, and the link is shown to be copied by hand.
    const copying = navigator.clipboard?.writeText(link) ?? Promise.reject();
    copying.then(
      () => say("The link is copied."),
      () => say(link),
    );
  }
  // On the host, a file's name keeps only Latin letters and digits.
  const name = book.data.shelf ? decoded(folderOf(".").split("/").at(-2)) : book.title;
  const downloads = many(book.data.downloads).map(({ href, title }) =>
    h("a", { class: "button", href, download: name + href.slice(href.lastIndexOf(".")) }, title),
  );
  return h(
    "div",
    { class: "about" },
    h(
      "div",
      { class: "row" },
      downloads,
      h("button", { onclick: copyLink }, "Copy a link to this place"),
    ),
    h(
      "dl",
      {},
      filled.flatMap(([name, value]) => [h("dt", {}, name), h("dd", { dir: "auto" }, value)]),
    ),
    h("a", { href: "manifest.json", target: "_blank" }, "Open manifest.json"),
  );
}
return { contents, about };
})();
modules["site/viewer/drawer.js"] = (() => {
const { h, iconButton, segments } = modules["site/viewer/dom.js"];

const wide = matchMedia("(min-width: 60rem)");

// The side panel, with a tab for each of `parts`. On a wide screen it stands beside the book, and
// on a narrow one over it.
function drawer(parts, { startsOpen }) {
  const tabs = h("div", { class: "segments", role: "group", "aria-label": "Details" });
  const body = h("div", { class: "scroller" });
  const press = segments(tabs, Object.keys(parts), choose);
  const close = () => element.close();
  const top = h("div", { class: "tabs" }, tabs, iconButton("Close", "close", close));
  // A click on the dialog itself is one beside its contents.
  const onclick = ({ target }) => target === element && close();
  const element = h(
    "dialog",
    { id: "details", "aria-label": "Details", onclick },
    h("div", {}, top, body),
  );

  function choose(name) {
    press(name);
    body.replaceChildren(parts[name]);
  }
  function toggle() {
    if (element.open) return close();
    if (wide.matches) element.show();
    else element.showModal();
    element.querySelector("[aria-current]")?.scrollIntoView({ block: "center" });
  }
  choose(Object.keys(parts)[0]);
  element.open = startsOpen && wide.matches;
  wide.addEventListener("change", close);
  return {
    element,
    button: iconButton("Contents and details", "list", toggle, { "aria-controls": "details" }),
    stepAside: () => wide.matches || close(),
  };
}
return { drawer };
})();
modules["site/viewer/tile.js"] = (() => {
const { h } = modules["site/viewer/dom.js"];

// A book on the shelf: its cover and title, as a link. `root` leads to the shelf's folder.
function tile({ folder, title, cover, note, share }, root = "") {
  const initial = h("span", { class: "blank", "aria-hidden": "true" }, [...title][0]);
  const onerror = ({ target }) => target.replaceWith(initial);
  // For what stands at the cover's corner. A cover that is wider than its jacket is also lower.
  const onload = ({ target }) =>
    target
      .closest("li")
      ?.style.setProperty("--tallness", target.naturalHeight / target.naturalWidth);
  return h(
    "a",
    { class: "tile", href: `${root}${folder}index.html` },
    h(
      "span",
      { class: "jacket" },
      cover
        ? h("img", { loading: "lazy", src: root + folder + cover, alt: "", onerror, onload })
        : initial,
    ),
    share > 0 && h("progress", { value: share, "aria-hidden": "true" }),
    h("b", { dir: "auto" }, title),
    note && h("span", { class: "quiet", dir: "auto" }, note),
    share > 0 && h("span", { class: "unseen" }, `${Math.round(share * 100)}% read`),
  );
}
return { tile };
})();
modules["site/viewer/ending.js"] = (() => {
const { h, loadData } = modules["site/viewer/dom.js"];
const { folderOf } = modules["site/viewer/memory.js"];
const { tile } = modules["site/viewer/tile.js"];

// What comes after the last page: the next book of the series, if the shelf has one.
function ending(book) {
  const { shelf, series } = book.data;
  const next = h("div", { class: "next" });
  const again = h("button", { onclick: () => book.moveTo(0) }, "Start again");
  const home = shelf && h("a", { class: "button", href: `${shelf}index.html` }, "All books");
  if (series) {
    // The list is the shelf's, so that it knows of books that came after this one.
    loadData(series).then(
      (books) => {
        const place = books.findIndex(({ folder }) => folderOf(shelf + folder) === folderOf("."));
        const following = place >= 0 && books[place + 1];
        if (following) next.append(h("h3", {}, "Next in the series"), tile(following, shelf));
      },
      () => next.append(h("p", { class: "quiet" }, "The rest of the series could not be loaded.")),
    );
  }
  return h(
    "div",
    { class: "ending" },
    h("h2", {}, "The end"),
    next,
    h("div", { class: "row" }, again, home),
  );
}
return { ending };
})();
modules["site/viewer/marking.js"] = (() => {
// Marks the phrase that is spoken in a book's document.
const { addStyle } = modules["site/viewer/dom.js"];
const { decoded } = modules["site/viewer/hrefs.js"];

const SPOKEN = "webpub-spoken";
// A book's own style for the phrase wins, but not over the dark theme, which takes its colours away.
const STYLE = `:where(.${SPOKEN}) { background-color: #ffd60066; border-radius: 0.15em; }
  :where(img.${SPOKEN}, svg.${SPOKEN}, svg .${SPOKEN}) { outline: 0.15em solid #ffc400; }
  @media (prefers-color-scheme: dark) { html .${SPOKEN}.${SPOKEN} { background-color: #ffc40047 !important; } }`;

const elementOf = (phrase, inner) =>
  phrase.fragment ? inner?.getElementById(decoded(phrase.fragment)) : undefined;

// Returns the function that moves the mark to an element, or to none.
function marker(book) {
  const names = (value) => (typeof value === "string" ? value.split(/\s+/).filter(Boolean) : []);
  const { activeClass, playbackActiveClass } = book.metadata.mediaOverlay ?? {};
  const styled = new WeakSet();
  let marked;

  function set(element, isOn) {
    const apply = (target, classes) => target.classList[isOn ? "add" : "remove"](...classes);
    apply(element, [SPOKEN, ...names(activeClass)]);
    apply(element.ownerDocument.documentElement, names(playbackActiveClass));
  }

  return (element) => {
    if (element === marked) return false;
    if (marked) set(marked, false);
    marked = element;
    if (!element) return false;
    const inner = element.ownerDocument;
    if (!styled.has(inner)) {
      addStyle(inner, STYLE);
      styled.add(inner);
    }
    set(element, true);
    return true;
  };
}

// Starts the narrator from a phrase that is tapped. Returns what has to be called now and then.
function listenToTaps(inner, index, narration) {
  const tap = (target) => inner.getSelection().isCollapsed && narration.tap(target, index);
  inner.addEventListener("click", ({ target }) => target.closest?.("a[href]") || tap(target));
  for (const type of ["wheel", "touchmove"])
    inner.addEventListener(type, narration.hold, { passive: true });
  inner.defaultView.addEventListener("hashchange", narration.followReader);
  let isDeaf = true;
  inner.addEventListener("probe", () => {
    isDeaf = false;
  });
  inner.dispatchEvent(new Event("probe"));
  if (!isDeaf) return undefined;
  // WebKit sends no events out of a frame without scripts, but a tap does move its focus. So does
  // a screen reader, which must not start a voice that is silent.
  const phrases = new Set(narration.elementsIn(inner, index));
  for (const each of phrases) if (each.tabIndex < 0) each.tabIndex = -1;
  return () => {
    const target = inner.activeElement;
    if (!phrases.has(target) || target.matches("a[href], :active")) return;
    if (narration.isPlaying() || target.matches(":hover")) {
      target.blur();
      tap(target);
    }
  };
}
return { elementOf, marker, listenToTaps };
})();
modules["site/viewer/links.js"] = (() => {
// The links in a book's documents, whose sandbox lets them lead only to another such document.
const { h } = modules["site/viewer/dom.js"];
const { canonical, many, pathOf } = modules["site/viewer/hrefs.js"];

const XLINK = "http://www.w3.org/1999/xlink";
const SHOWN = /html|^(image|audio|video|text)\/|^application\/pdf/;

const anchorAt = (target) => target?.closest?.("a[*|href], area[href]");

// Follows a link, unless `isLeftToFrame(link)`. Returns whether it did.
function followAnchor(book, anchor, isLeftToFrame = () => false) {
  const href = anchor.getAttribute("href") ?? anchor.getAttributeNS(XLINK, "href");
  let url;
  try {
    url = new URL(href, anchor.baseURI);
  } catch {
    return false; // It leads nowhere in any browser.
  }
  // Another site opens in a tab of its own. Few of them work in a frame, let alone without scripts.
  if (/^(https?|mailto):/.test(url.href) && url.origin !== location.origin) {
    open(url, "_blank", "noopener");
    return true;
  }
  const path = canonical(url.pathname);
  if (path === canonical(anchor.ownerDocument.location.pathname)) return false;
  const link = [...book.order, ...many(book.manifest.resources)].find(
    (each) => canonical(new URL(each.href, location.href).pathname) === path,
  );
  if (!link) return false;
  if (!SHOWN.test(link.type)) h("a", { href: book.urlOf(link), download: "" }).click();
  else if (isLeftToFrame(link)) return false;
  else book.open({ ...link, href: pathOf(link.href) + url.hash });
  return true;
}

function listenToLinks(book, inner, isLeftToFrame) {
  // The sandbox opens no other window.
  for (const each of inner.querySelectorAll(":is(a, area, base)[target]"))
    each.removeAttribute("target");
  inner.addEventListener("click", (event) => {
    const anchor = anchorAt(event.target);
    if (anchor && followAnchor(book, anchor, isLeftToFrame)) event.preventDefault();
  });
}
return { anchorAt, followAnchor, listenToLinks };
})();
modules["site/viewer/frame.js"] = (() => {
// A book's document in a sandbox. It gets its scripts or our origin, never both: with both, the
// book could reach this page. Only without its scripts can we style it and keep the place in it.
const { h } = modules["site/viewer/dom.js"];
const { nameOf } = modules["site/viewer/hrefs.js"];
const { listenToLinks } = modules["site/viewer/links.js"];

function frameOf(book, link, fragment = "") {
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
function fixedFrame(book, link) {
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
function scriptSwitch(book, reload) {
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
return { frameOf, fixedFrame, scriptSwitch };
})();
modules["site/viewer/picture.js"] = (() => {
const { h } = modules["site/viewer/dom.js"];
const { fixedFrame } = modules["site/viewer/frame.js"];
const { isRemote, nameOf } = modules["site/viewer/hrefs.js"];

// Beyond two, the eye gains little, and a phone's bill doubles.
const pixelsFor = (width) => width * Math.min(devicePixelRatio, 2);

// As an image, a drawing would get none of the pictures, fonts and style sheets that it names.
const isDocument = (book, link) =>
  link.type?.includes("html") || (book.profile === "webpub" && link.type === "image/svg+xml");

// A page that fills its parent, in the form that suits `width`. Its `sharpen(width)` gets a larger
// form for a closer look.
function picture(book, link, width = Infinity) {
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
return { picture };
})();
modules["site/viewer/playback.js"] = (() => {
// One audio element, and one clock, for all the tracks of a book.
const { h } = modules["site/viewer/dom.js"];
const { isRemote, startOf } = modules["site/viewer/hrefs.js"];

const NEAR_SECONDS = 2;
const MOST_TRIES = 8;
const NOT_LOADED =
  "This track could not be loaded, or this browser cannot play it. Play tries again.";

// `changed` is called whenever `isPlaying`, `problem` or the book's place has changed.
function playback(book, changed) {
  const audio = h("audio", { preload: "metadata" });
  // The forms of this track that have not failed. The first is the one in use.
  let forms = [];
  let loadedAs;
  // A time that was asked for and not yet reached, and how often it was.
  let aim;
  // Stops the download of a whole track, or frees it.
  let wholeTrack;
  const self = { element: audio, isPlaying: false, problem: "", follow, setPlaying, applySpeed };

  function load() {
    self.problem = "";
    wholeTrack?.abort();
    wholeTrack = undefined;
    if (isRemote(forms[0].href)) return fail("This track is remote, and the network is not used.");
    start(book.urlOf(forms[0]));
  }

  function start(url) {
    aimAtPlace();
    audio.src = url;
    applySpeed();
    if (self.isPlaying) play();
  }

  function aimAtPlace() {
    aim = { time: startOf(book.fragment), tries: 0 };
  }

  // WebKit may drop an early seek, and so does any browser if the host answers no ranges. The
  // start of the track must not then be taken for the listener's place.
  function hasArrived() {
    if (!aim) return true;
    const near = canSeek() ? NEAR_SECONDS : (book.mostLeadIn ?? NEAR_SECONDS);
    if (audio.currentTime > aim.time - near) aim = undefined;
    else if (canSeek() && aim.tries++ < MOST_TRIES) audio.currentTime = aim.time;
    else if (wholeTrack || location.protocol === "file:")
      fail("This browser cannot start the track at this place.");
    else loadWholeTrack();
    return !aim;
  }

  // WebKit may take a track to last no time. A seek would then be one to its end.
  function seekToAim() {
    if (audio.readyState && audio.duration) audio.currentTime = aim.time;
  }

  const canSeek = () => audio.seekable.length > 0 && audio.seekable.end(0) > 0;

  // A copy in the browser can be entered anywhere.
  async function loadWholeTrack() {
    wholeTrack = new AbortController();
    const { signal } = wholeTrack;
    self.problem = "This host cannot send part of a track, so all of it has to load first…";
    unload();
    try {
      const response = await fetch(book.urlOf(forms[0]), { signal });
      if (!response.ok) throw new Error(response.statusText);
      const url = URL.createObjectURL(await response.blob());
      signal.addEventListener("abort", () => URL.revokeObjectURL(url));
      self.problem = "This host cannot send part of a track, so a jump has to load all of it.";
      start(url);
      changed();
    } catch {
      if (!signal.aborted) fail(NOT_LOADED);
    }
  }

  function unload() {
    audio.removeAttribute("src");
    audio.load();
    changed();
  }

  function fail(problem) {
    Object.assign(self, { problem, isPlaying: false });
    loadedAs = undefined;
    unload();
  }

  function play() {
    if (!audio.src) return; // The whole track is on its way.
    // A broken file fires "error" too, and an abort means that a seek has overtaken this call.
    audio.play().catch((error) => error.name === "NotAllowedError" && setPlaying(false));
  }

  // Go to the book's place.
  function follow() {
    const wanted = `${book.index} ${book.choices.alternate}`;
    if (wanted !== loadedAs) {
      loadedAs = wanted;
      const all = book.formsOf(book.order[book.index]);
      const playable = all.filter(({ type }) => audio.canPlayType(type ?? ""));
      forms = playable.length ? playable : all;
      load();
    } else {
      aimAtPlace();
      seekToAim();
      if (self.isPlaying) play();
    }
    changed();
  }

  function setPlaying(isPlaying) {
    self.isPlaying = isPlaying;
    // After a lost connection, playing tries again from the same place.
    if (isPlaying && !loadedAs) follow();
    else if (isPlaying && audio.ended)
      book.turnTo(book.index + 1 < book.order.length ? book.index + 1 : 0);
    else if (isPlaying) play();
    else audio.pause();
    changed();
  }

  function applySpeed() {
    audio.defaultPlaybackRate = book.choices.speed ?? 1;
    audio.playbackRate = audio.defaultPlaybackRate;
  }

  const listeners = {
    // Safari ignores a seek before this.
    loadedmetadata() {
      if (aim?.time) seekToAim();
    },
    timeupdate() {
      if (!audio.readyState || audio.seeking || audio.paused || !hasArrived()) return;
      book.note({ fragment: `t=${audio.currentTime.toFixed(3)}` });
      changed();
    },
    // A call, or headphones that are pulled out.
    pause: () =>
      audio.paused && audio.readyState && !audio.ended && !audio.error && setPlaying(false),
    play: () => !audio.paused && !self.isPlaying && setPlaying(true),
    ended() {
      if (!self.isPlaying) return;
      if (book.index + 1 === book.order.length) setPlaying(false);
      book.turnTo(book.index + 1);
    },
    error() {
      forms.shift();
      if (forms.length) load();
      else fail(NOT_LOADED);
    },
  };
  for (const [type, listener] of Object.entries(listeners)) audio.addEventListener(type, listener);
  return self;
}
return { playback };
})();
modules["site/viewer/player.js"] = (() => {
const { button, h, icon, iconButton, menu, relabel } = modules["site/viewer/dom.js"];
const { clock, fragmentOf, nameOf, startOf } = modules["site/viewer/hrefs.js"];
const { picture } = modules["site/viewer/picture.js"];
const { timeOf } = modules["site/viewer/place.js"];
const { playback } = modules["site/viewer/playback.js"];

const [BACK_SECONDS, FORWARD_SECONDS] = [15, 30];
const SPEEDS = [0.75, 0.9, 1, 1.1, 1.25, 1.5, 1.75, 2, 2.5];
const SLEEP_MINUTES = [5, 10, 15, 30, 45, 60, 90];

function speedMenu(book, apply) {
  const choices = SPEEDS.map((each) => [each, `${each}×`]);
  return menu("Speed", choices, book.choices.speed ?? 1, (speed) => {
    book.choose({ speed: Number(speed) });
    apply();
  });
}

// Each with its `title`, `start` and `end` in the whole book. The last of those at one time counts.
function chaptersOf(book) {
  const listed = book.entries.map(({ link }) => link);
  const byStart = new Map([[0, book.order[0].title ?? book.title]]);
  for (const link of listed.length ? listed : book.order) {
    byStart.set(
      book.starts[book.indexOf(link.href)] + startOf(fragmentOf(link.href)),
      nameOf(link),
    );
  }
  const starts = [...byStart.keys()].sort((a, b) => a - b);
  return starts.map((start, at) => ({
    title: byStart.get(start),
    start,
    end: starts[at + 1] ?? book.starts.at(-1),
  }));
}

// Its `isDue` goes by the clock, since a locked phone may hold timers back.
function sleepTimer(currentChapter, stop) {
  let [deadline, lastChapter, timeout] = [];
  const choices = [
    ["", "Off"],
    ...SLEEP_MINUTES.map((each) => [each, `${each} min`]),
    ["chapter", "End of chapter"],
  ];
  const element = menu("Sleep timer", choices, "", set);
  function set(choice) {
    element.value = choice;
    deadline = Number(choice) ? Date.now() + choice * 60_000 : undefined;
    lastChapter = choice === "chapter" ? currentChapter() : undefined;
    clearTimeout(timeout);
    if (deadline) timeout = setTimeout(check, choice * 60_000 + 50);
  }
  function check() {
    if (!(Date.now() >= deadline || (lastChapter && lastChapter !== currentChapter()))) return;
    set("");
    stop();
  }
  return {
    element,
    check,
    // A jump is no end of a chapter.
    around(jump) {
      const wasWaiting = lastChapter;
      lastChapter = undefined;
      jump();
      if (wasWaiting) set("chapter");
    },
    left: () => (deadline ? ` ${clock(Math.max(deadline - Date.now(), 0) / 1000)}` : ""),
  };
}

function player(book) {
  const chapters = chaptersOf(book);
  const total = book.starts.at(-1);
  const chapter = () => chapters.findLast(({ start }) => start <= timeOf(book) + 0.01);
  const audio = playback(book, update);
  const sleep = sleepTimer(chapter, () => audio.setPlaying(false));
  const seek = (seconds) => sleep.around(() => book.seek(seconds));
  const toggle = () => audio.setPlaying(!audio.isPlaying);
  const back = () => seek(timeOf(book) - BACK_SECONDS);
  const forward = () => seek(timeOf(book) + FORWARD_SECONDS);

  // Back goes to the start of this chapter first, unless that has just begun.
  function step(by) {
    const isWellIn = by < 0 && timeOf(book) - chapter().start > 3;
    const target = chapters[chapters.indexOf(chapter()) + (isWellIn ? 0 : by)];
    if (target || by < 0) seek(target?.start ?? 0);
  }

  const playButton = iconButton("Play", "play", toggle, { class: "icon primary" });
  const title = h("h2", { dir: "auto", lang: book.language });
  const [elapsed, remaining, inBook, sleepLeft] = [
    h("span"),
    h("span"),
    h("p", { id: "clock", class: "quiet" }),
    h("span"),
  ];
  const problem = h("p", { class: "notice", role: "alert" });
  // A chapter's, since a finger cannot find a minute among ten hours.
  const slider = h("input", {
    type: "range",
    step: "any",
    "aria-label": "Position in the chapter",
  });
  let isDragged = false;
  slider.oninput = () => {
    isDragged = true;
    elapsed.textContent = clock(Number(slider.value));
  };
  slider.onchange = () => {
    isDragged = false;
    seek(chapter().start + Math.min(Number(slider.value), slider.max - 0.05));
  };

  function update() {
    sleep.check();
    const { start, end, title: name } = chapter();
    const [now, speed] = [timeOf(book), book.choices.speed ?? 1];
    const within = Math.min(Math.max(now - start, 0), end - start);
    if (title.textContent !== name) {
      title.textContent = name;
      tellLockScreen(book, name);
    }
    const label = audio.isPlaying ? "Pause" : "Play";
    if (playButton.title !== label) relabel(playButton, label, icon(label.toLowerCase()));
    if (problem.textContent !== audio.problem) problem.textContent = audio.problem;
    if (!isDragged) {
      Object.assign(slider, { max: end - start, value: within });
      // A screen reader would read out every second of a slider that has the focus.
      if (document.activeElement !== slider || !audio.isPlaying)
        slider.setAttribute("aria-valuetext", clock(within));
      elapsed.textContent = clock(within);
    }
    remaining.textContent = `−${clock(end - start - within)}`;
    inBook.textContent = `${clock(now)} of ${clock(total)}`;
    sleepLeft.textContent = sleep.left();
    if (!navigator.mediaSession) return;
    navigator.mediaSession.playbackState = audio.isPlaying ? "playing" : "paused";
    if (end > start)
      navigator.mediaSession.setPositionState?.({
        duration: end - start,
        position: within,
        playbackRate: speed,
      });
  }

  listenToLockScreen({
    play: () => audio.setPlaying(true),
    pause: () => audio.setPlaying(false),
    seekbackward: ({ seekOffset }) => seek(timeOf(book) - (seekOffset || BACK_SECONDS)),
    seekforward: ({ seekOffset }) => seek(timeOf(book) + (seekOffset || FORWARD_SECONDS)),
    seekto: ({ seekTime }) => seek(chapter().start + seekTime),
    previoustrack: () => step(-1),
    nexttrack: () => step(1),
  });

  const speeds = speedMenu(book, audio.applySpeed);
  const skip = (label, name, seconds, action) =>
    button(`${label} ${seconds} seconds`, [icon(name), h("small", {}, seconds)], action, {
      class: "icon skip",
    });
  const controls = h(
    "div",
    { class: "controls" },
    h("div", {}, title, inBook, problem),
    h("div", { class: "timeline" }, slider, elapsed, remaining),
    h(
      "div",
      { class: "transport" },
      iconButton("Previous chapter", "first", () => step(-1)),
      skip("Back", "back", BACK_SECONDS, back),
      playButton,
      skip("Forward", "forward", FORWARD_SECONDS, forward),
      iconButton("Next chapter", "last", () => step(1)),
    ),
    h(
      "div",
      { class: "row" },
      h("label", {}, h("span", {}, "Speed"), speeds),
      h("label", {}, h("span", {}, "Sleep", sleepLeft), sleep.element),
    ),
  );
  const cover = h(
    "div",
    { class: "cover" },
    book.cover
      ? picture(book, book.cover, 500)
      : h("span", { class: "blank", "aria-hidden": "true" }, [...book.title][0]),
  );
  return {
    element: h("div", { class: "player" }, cover, controls, audio.element),
    hasOwnControls: true,
    show: audio.follow,
    refresh: audio.follow,
    step,
    // A chapter that is picked from the contents plays.
    around(jump) {
      sleep.around(jump);
      audio.setPlaying(true);
    },
    isBusy: () => audio.isPlaying,
    keys: { " ": toggle, ArrowLeft: back, ArrowRight: forward, Home: undefined, End: undefined },
  };
}

function tellLockScreen(book, title) {
  if (!navigator.mediaSession) return;
  const artwork =
    book.cover && location.protocol !== "file:"
      ? [{ src: book.urlOf(book.cover), type: book.cover.type }]
      : [];
  navigator.mediaSession.metadata = new MediaMetadata({
    title,
    album: book.title,
    artist: book.names("author"),
    artwork,
  });
}

function listenToLockScreen(handlers) {
  for (const [action, handler] of Object.entries(handlers)) {
    try {
      navigator.mediaSession?.setActionHandler(action, handler);
    } catch (error) {
      console.info(`This browser's lock screen has no ${action}:`, error);
    }
  }
}
return { speedMenu, player };
})();
modules["site/viewer/voice.js"] = (() => {
// Plays a book's phrases one after the other. Each is a clip of a track, or a silence.
const { playback } = modules["site/viewer/playback.js"];

// A panel in which nothing is said is shown for this long.
const SILENCE_MS = 3000;
// A gap of less is played through, since a seek can be heard.
const NEAR_SECONDS = 0.15;

// `changed` is called when `at` or `isPlaying` has changed, and `ended` after the last phrase.
function voice(book, { changed, ended, failed }) {
  const { tracks } = book.data.narration;
  const phrases = book.data.narration.phrases.map(
    ([index, fragment, track, start, end, aside]) => ({
      index,
      fragment,
      track,
      start,
      end: end || Infinity,
      isAside: Boolean(aside),
    }),
  );
  const self = { phrases, at: -1, isPlaying: false, speak, setPlaying };
  let [silence, clock] = [];
  // Whether the audio is where the phrase was asked for, so that a seek is somebody else's.
  let hasArrived = false;

  // The tracks stand in for an audiobook, which never reaches its last.
  const tape = {
    order: [...tracks, {}],
    // With no way to seek, more seconds than these before a clip would be other words.
    mostLeadIn: 0.3,
    get choices() {
      return { speed: book.choices.speed };
    },
    formsOf: (link) => [link],
    urlOf: book.urlOf,
    note() {
      hasArrived = true;
      keepUp();
    },
    turnTo: () => goOn(false),
  };
  let isWaitTold = false;
  const audio = playback(tape, () => {
    // The silence may be long, where a host sends only whole tracks.
    if (audio.problem && audio.isPlaying && !isWaitTold) {
      isWaitTold = true;
      failed(audio.problem);
    }
    // It was stopped from outside: by the lock screen, by a call, or by a file that is missing.
    if (phrases[self.at]?.track >= 0 && audio.isPlaying !== self.isPlaying) {
      if (audio.problem && !audio.isPlaying) failed(audio.problem);
      setPlaying(audio.isPlaying);
    }
  });
  const { element } = audio;
  element.addEventListener("seeking", () => {
    const { track } = phrases[self.at] ?? {};
    const time = element.currentTime;
    const at = phrases.findIndex(
      (each) => each.track === track && each.start <= time && time < each.end,
    );
    if (!hasArrived || at < 0) return;
    self.at = at;
    changed();
  });

  function speak(at) {
    const { track, start } = phrases[at];
    clearTimeout(silence);
    hasArrived = false;
    Object.assign(self, { at, isPlaying: true });
    Object.assign(tape, { index: track, fragment: `t=${start}` });
    if (track >= 0) {
      audio.isPlaying = true;
      audio.follow();
    } else audio.setPlaying(false);
    run();
  }

  function setPlaying(isPlaying) {
    self.isPlaying = isPlaying;
    if (phrases[self.at]?.track >= 0 && audio.isPlaying !== isPlaying) audio.setPlaying(isPlaying);
    run();
  }

  function run() {
    clearTimeout(silence);
    clearInterval(clock);
    const speed = book.choices.speed ?? 1;
    if (self.isPlaying && phrases[self.at].track < 0)
      silence = setTimeout(goOn, SILENCE_MS / speed);
    // The audio tells its time only four times a second, which is too seldom for single words.
    else if (self.isPlaying) clock = setInterval(keepUp, 25);
    changed();
  }

  function keepUp() {
    const isRunning = () => self.isPlaying && !element.seeking && element.readyState > 1;
    while (
      isRunning() &&
      phrases[self.at].track >= 0 &&
      element.currentTime >= phrases[self.at].end
    )
      if (!goOn(true)) break;
  }

  // Returns whether the track just plays on.
  function goOn(mayPlayOn) {
    const last = phrases[self.at];
    let at = self.at + 1;
    while (book.choices.skipsAsides && phrases[at]?.isAside) at++;
    const next = phrases[at];
    const playsOn =
      mayPlayOn && next?.track === last.track && Math.abs(next.start - last.end) < NEAR_SECONDS;
    if (!next) {
      setPlaying(false);
      self.at = -1;
      changed();
      ended(last);
    } else if (playsOn) {
      self.at = at;
      // From here it goes on, if the track has to be loaded again.
      tape.fragment = `t=${next.start}`;
      changed();
    } else speak(at);
    return playsOn;
  }

  return Object.assign(self, { element, applySpeed: audio.applySpeed });
}
return { voice };
})();
modules["site/viewer/narrator.js"] = (() => {
// Reading along: the voice leads the book, until the reader goes elsewhere or taps a phrase.
const { h, icon, iconButton, relabel } = modules["site/viewer/dom.js"];
const { decoded } = modules["site/viewer/hrefs.js"];
const { elementOf, marker } = modules["site/viewer/marking.js"];
const { speedMenu } = modules["site/viewer/player.js"];
const { voice } = modules["site/viewer/voice.js"];

// After the reader has scrolled, the text is left where it is for this long.
const HOLD_MS = 4000;

// `viewNow()` gives the view that is shown, and `prepare()` makes that one which suits the voice.
function narrator(book, shell, viewNow, prepare) {
  const speech = voice(book, {
    changed,
    failed: shell.say,
    ended: ({ index }) => index === book.order.length - 1 && book.turnTo(book.order.length),
  });
  const { phrases } = speech;
  const mark = marker(book);
  const isComic = book.profile === "divina";
  const documentOf = (index) => viewNow().documentOf?.(index);
  // The phrase that the book was last moved to, and whether the reader has gone elsewhere since.
  let led;
  let isLeading = false;
  let hasLeft = true;
  // Whether the voice is to start as soon as the document is there.
  let isWaiting = false;
  // Whether the marked phrase has yet to be brought into view, and the time until which it must not.
  let isDue = false;
  let heldUntil = 0;
  // The element that the last link led to, once the voice has started from there.
  let reached;

  function changed() {
    const label = speech.isPlaying || isWaiting ? "Pause" : "Play";
    if (play.title !== label) relabel(play, label, icon(label.toLowerCase()));
    const phrase = phrases[speech.at];
    more.hidden &&= !phrase;
    if (phrase && phrase !== led && !hasLeft) lead(phrase);
    const element = phrase && !hasLeft && elementOf(phrase, documentOf(phrase.index));
    // The voice itself has opened the document at this phrase.
    if (element && element === linked()) reached = element;
    if (mark(element || undefined)) isDue = true;
    if (!isDue || !element || !speech.isPlaying || Date.now() < heldUntil) return;
    isDue = false;
    viewNow().reveal?.(element);
  }

  function lead(phrase) {
    const { index, fragment } = phrase;
    led = phrase;
    isLeading = true;
    if (index !== book.index || book.outsideOrder || (isComic && fragment !== book.fragment))
      book.moveTo(index, { fragment });
    else if (!documentOf(index)) viewNow().scrollBlindly?.(fragment);
    isLeading = false;
  }

  function start(at) {
    [led, hasLeft, isWaiting, heldUntil] = [undefined, false, false, 0];
    reached = linked();
    speech.speak(at);
  }

  function linked() {
    const inner = documentOf(book.index);
    return elementOf({ fragment: inner?.location?.hash.slice(1) }, inner) ?? undefined;
  }

  // A note is heard where it is referred to, and often again in its place. This gives the latter.
  function phraseOf(id, index) {
    const isIt = (each) => each?.index === index && decoded(each.fragment) === id;
    const first = phrases.findIndex(isIt);
    if (!phrases[first]?.isAside) return first;
    return phrases.findLastIndex((each, at) => isIt(each) && !isIt(phrases[at - 1]));
  }

  // The first phrase on the screen. What a link has led to cannot always reach the top of that.
  function firstAhead(inner) {
    function first(suits) {
      const isIt = (phrase) => {
        const element = phrase.index === book.index && elementOf(phrase, inner);
        return element && suits(element);
      };
      // A note's text may stand far below the words that refer to it.
      const at = phrases.findIndex((each) => !each.isAside && isIt(each));
      const note = at < 0 && phrases.find(isIt);
      return note ? phraseOf(decoded(note.fragment), book.index) : at;
    }
    const target = linked();
    if (!target || target === reached || viewNow().isOutOfSight?.(target))
      return first((each) => !viewNow().isBehind?.(each));
    const own = first((each) => target.contains(each) || each.contains(target));
    const follows = (each) =>
      target.compareDocumentPosition(each) & Node.DOCUMENT_POSITION_FOLLOWING;
    return own < 0 ? first(follows) : own;
  }

  // With the panel that is shown, or the first phrase on the screen, or the next that there is.
  function startHere() {
    const inner = documentOf(book.index);
    const isHere = ({ index, fragment }) =>
      index === book.index && (!book.fragment || fragment === book.fragment);
    const here = inner && !isComic ? firstAhead(inner) : phrases.findIndex(isHere);
    const isUnread = (each) =>
      each.index > book.index || (each.index === book.index && !isScrolled());
    const at = here < 0 ? phrases.findIndex(isUnread) : here;
    isWaiting = false;
    if (at >= 0) start(at);
    else {
      shell.say("The narration ends before this place.");
      changed();
    }
  }
  const isScrolled = () => Boolean(documentOf(book.index)) && book.progression > 0;

  function toggle() {
    if (speech.isPlaying || isWaiting) {
      isWaiting = false;
      return speech.setPlaying(false);
    }
    isLeading = true;
    prepare();
    isLeading = false;
    const element = phrases[speech.at] && elementOf(phrases[speech.at], documentOf(book.index));
    const isInSight = !element || !viewNow().isOutOfSight?.(element);
    if (!hasLeft && speech.at >= 0 && isInSight) speech.setPlaying(true);
    else if (viewNow().isLoading?.()) wait();
    else startHere();
  }

  function wait() {
    isWaiting = true;
    speech.setPlaying(false);
  }

  function followReader() {
    if (isLeading) return;
    hasLeft = true;
    if (speech.isPlaying) wait();
    else changed();
  }

  book.addEventListener("move", followReader);
  // Frames load when they like, and a link in one may lead to another document.
  setInterval(() => {
    if (led && !hasLeft && (led.index !== book.index || book.outsideOrder)) {
      hasLeft = true;
      isWaiting = speech.isPlaying && !book.outsideOrder;
      speech.setPlaying(false);
    }
    if (isWaiting && !viewNow().isLoading?.()) startHere();
    else changed();
  }, 100);

  // Returns whether the element is in a phrase.
  function tap(target, index) {
    const ids = [];
    for (let each = target; each; each = each.parentElement) if (each.id) ids.push(each.id);
    const at = ids.map((id) => phraseOf(id, index)).find((each) => each >= 0);
    if (at !== undefined) start(at);
    return at !== undefined;
  }

  const play = iconButton("Play", "play", toggle, { class: "icon primary" });
  const skip = h("button", { onclick: () => setSkipping(!book.choices.skipsAsides) }, "Skip notes");
  function setSkipping(skipsAsides) {
    if (skipsAsides !== Boolean(book.choices.skipsAsides)) book.choose({ skipsAsides });
    skip.setAttribute("aria-pressed", String(skipsAsides));
  }
  setSkipping(Boolean(book.choices.skipsAsides));
  const more = h(
    "span",
    { class: "row", hidden: "" },
    speedMenu(book, speech.applySpeed),
    phrases.some(({ isAside }) => isAside) && skip,
  );
  document.body.append(speech.element);
  return {
    tools: [play, more],
    toggle,
    tap,
    followReader,
    hold() {
      heldUntil = Date.now() + HOLD_MS;
    },
    isPlaying: () => speech.isPlaying,
    // The elements of a document at which the voice can start.
    elementsIn: (inner, index) =>
      phrases
        .filter((each) => each.index === index)
        .flatMap((each) => elementOf(each, inner) ?? []),
  };
}
return { narrator };
})();
modules["site/viewer/offline.js"] = (() => {
// "Keep offline". This page stores the book; the service worker only answers from what is stored.
//
// Each edition has a cache of its own, which counts once it has the book's page. That is stored last.
const { h, icon, iconButton, relabel } = modules["site/viewer/dom.js"];
const { canonical } = modules["site/viewer/hrefs.js"];
const { folderOf } = modules["site/viewer/memory.js"];

const PAGE = "index.html";
const AT_ONCE = 3;
// A cache's name spells the book's folder as the addresses in that cache do.
const cachePrefix = () => `webpub ${new URL(".", location.href).pathname} `;
const cacheNames = async () => (await caches.keys()).filter((name) => name.startsWith("webpub "));
const folderIn = (cacheName) => canonical(cacheName.split(" ")[1]);
const ownCaches = async () =>
  (await cacheNames()).filter((name) => folderIn(name) === folderOf("."));
const isWhole = (cacheName) =>
  caches.match(location.origin + cacheName.split(" ")[1] + PAGE, { cacheName });
const sizeInWords = (bytes) =>
  bytes < 1e9 ? `${Math.max(bytes / 1e6, 0.1).toFixed(1)} MB` : `${(bytes / 1e9).toFixed(1)} GB`;

// From the host itself: the service worker lets such a request pass.
async function fresh(href, signal) {
  const response = await fetch(href, { cache: "no-store", signal });
  if (!response.ok) throw new Error(`${href}: ${response.status}`);
  return response;
}

async function keptEdition() {
  for (const name of await ownCaches()) if (await isWhole(name)) return name.split(" ")[2];
  return undefined;
}

// Those of all the books that this browser keeps from this host.
async function keptFolders() {
  const folders = new Set();
  if (!("caches" in window) || location.protocol === "file:") return folders;
  for (const name of await cacheNames()) if (await isWhole(name)) folders.add(folderIn(name));
  return folders;
}

async function forget(spared) {
  for (const name of await ownCaches()) if (name !== spared) await caches.delete(name);
}

// Stores what the host has now, and returns the name of its cache. It goes on from an earlier try.
async function store(offline, signal, showShare) {
  const current = async () => (await fresh(offline.list, signal)).json();
  const { edition, files } = await current();
  const name = cachePrefix() + edition;
  const cache = await caches.open(name);
  const total = Object.values(files).reduce((sum, size) => sum + size, 1);
  let done = 0;

  async function put(href) {
    if (await cache.match(href)) {
      done += files[href] ?? 0;
      return;
    }
    const response = await fresh(href, signal);
    const counter = new TransformStream({
      transform(chunk, controller) {
        done += chunk.length;
        showShare(Math.min(done / total, 0.99));
        controller.enqueue(chunk);
      },
    });
    // A new response, since one that was redirected cannot answer for a page.
    const headers = { "Content-Type": response.headers.get("Content-Type") ?? "" };
    await cache.put(href, new Response(response.body.pipeThrough(counter), { headers }));
  }
  const waiting = [...offline.shared, ...Object.keys(files)];
  const takeAll = async () => {
    while (waiting.length) await put(waiting.shift());
  };
  try {
    await Promise.all(Array.from({ length: AT_ONCE }, takeAll));
    if ((await current()).edition !== edition)
      throw Object.assign(new Error("the book has just changed"), { isSpoilt: true });
    await put(PAGE);
  } catch (error) {
    waiting.length = 0;
    // Browsers name a full store in several ways, so it is asked too.
    const { usage, quota } = (await navigator.storage?.estimate?.()) ?? {};
    const isFull = error.name === "QuotaExceededError" || quota - usage < total - done;
    if (isFull || error.isSpoilt || signal.aborted) await caches.delete(name);
    throw isFull && !signal.aborted
      ? new Error(`there is not enough space for ${sizeInWords(total)}`)
      : error;
  }
  return name;
}

function keepButton(book, say, isBusy) {
  const { offline, edition } = book.data;
  if (!offline || location.protocol === "file:") return undefined;
  const element = iconButton("Keep offline", "keep", onclick);
  const canKeep = "serviceWorker" in navigator && "caches" in window;
  let keeping;

  async function showState() {
    const isKept = await keptEdition();
    relabel(element, isKept ? "Kept offline" : "Keep offline", icon(isKept ? "kept" : "keep"));
    element.classList.toggle("on", Boolean(isKept));
    return isKept;
  }

  function showShare(share) {
    const words = `${Math.floor(share * 100)}%`;
    if (!keeping || element.textContent === words) return;
    relabel(
      element,
      `Keeping offline: ${words}`,
      h("small", {}, words),
      h("progress", { value: share, "aria-hidden": "true" }),
    );
  }

  async function keep(failure) {
    keeping = new AbortController();
    showShare(0);
    try {
      await navigator.serviceWorker.register(offline.worker);
      const name = await store(offline, keeping.signal, showShare);
      await navigator.serviceWorker.ready;
      await takeOver(name);
    } catch (error) {
      const cause =
        error instanceof TypeError ? "the connection was lost. Try again to go on" : error.message;
      if (!keeping.signal.aborted) say(`${failure}: ${cause}.`);
      keeping.abort();
    }
    keeping = undefined;
    await showState();
  }

  // This page belongs to one edition, so it has to go when the files of another take over.
  async function takeOver(name) {
    const isAnother = name !== cachePrefix() + edition;
    while (isAnother && isBusy()) await new Promise((resolve) => setTimeout(resolve, 1000));
    await forget(name);
    if (isAnother) location.reload();
    else say("This book now opens with no connection.");
  }

  async function onclick() {
    if (!canKeep)
      say("A book can be kept only from an https:// address, and not in a private window.");
    else if (keeping) say("The book is being stored.", "Stop", () => keeping?.abort());
    else if (await keptEdition())
      say("This book is kept on this device.", "Remove", () => forget().then(showState));
    else {
      // Or else the browser may clear it when space is short. If it refuses, the book is still kept.
      navigator.storage?.persist?.();
      await keep("The book could not be kept");
    }
  }

  async function renew() {
    const kept = canKeep && (await showState());
    // With no connection, the edition at hand is all that there is.
    const latest = await fresh(offline.list)
      .then((response) => response.json())
      .catch(() => undefined);
    // A worker answers for one spelling of the site's address, and this may be another.
    if (kept && latest) await navigator.serviceWorker.register(offline.worker);
    if (!latest || latest.edition === (kept || edition)) return;
    if (kept) await keep("The new edition could not be kept");
    // This page came from the browser's cache, and would mix its pages with the host's new ones.
    // Only once, since a proxy may go on sending it.
    else if (performance.getEntriesByType("navigation")[0]?.type !== "reload") location.reload();
  }
  renew().catch((error) => console.warn("Kept books cannot be read:", error));
  return element;
}
return { keptFolders, keepButton };
})();
modules["site/viewer/shell.js"] = (() => {
// The frame around every view: the bars above and below, which hide, and short messages.
const { h, icon, iconButton } = modules["site/viewer/dom.js"];
const { shareRead } = modules["site/viewer/place.js"];

const IDLE_MS = 4000;

const percent = (share) => `${Math.floor(share * 100 + 1e-6)}%`;

// `step(by)` moves in reading order, though the arrows stand where they point.
function makeShell(book, step) {
  const { body } = document;
  const arrow = (side) =>
    iconButton(side * book.forward > 0 ? "Next" : "Previous", side < 0 ? "left" : "right", () =>
      step(side * book.forward),
    );
  const status = h("output", { dir: "ltr" });
  // Pages are counted. Text that flows has none, nor has a strip, so their slider runs over a share
  // of the book.
  const isShare = book.hasFlowingText || book.isStrip;
  const slider = h("input", {
    type: "range",
    max: isShare ? 1 : book.order.length - 1,
    step: isShare && "any",
    dir: book.isRightToLeft ? "rtl" : "ltr",
    "aria-label": "Position",
    // Only where it is let go, or else every page on the way would be loaded.
    oninput: ({ target: { valueAsNumber: value } }) =>
      status.replaceChildren(isShare ? percent(value) : `${value + 1} of ${book.order.length}`),
    onchange: ({ target: { valueAsNumber: value } }) =>
      isShare ? book.moveToShare(value) : book.moveTo(value),
  });
  const pager = h("div", { class: "pager" }, arrow(-1), h("div", {}, slider, status), arrow(1));
  const views = h("div", { class: "segments", role: "group", "aria-label": "View" });
  const tools = h("div", { class: "row" });
  const actions = h("div", { class: "actions" });
  const { shelf } = book.data;
  const home =
    shelf &&
    h(
      "a",
      {
        class: "button icon",
        href: `${shelf}index.html`,
        "aria-label": "All books",
        title: "All books",
      },
      icon("shelf"),
    );
  const byline = book.names("author") || book.names("artist");
  const heading = h(
    "div",
    { class: "heading", lang: book.language },
    h("h1", { dir: "auto" }, book.title),
    byline && h("p", { class: "quiet", dir: "auto" }, byline),
  );
  const bars = [
    h("header", { class: "bar" }, home, heading, actions),
    h("footer", { class: "bar" }, pager, h("div", { class: "row" }, views, tools)),
  ];
  const stage = h("main", { id: "stage" });
  const message = h("div", { class: "message", role: "status" });
  body.append(bars[0], stage, bars[1], message);

  let idle;
  function setControls(areShown) {
    body.classList.toggle("bare", !areShown);
    clearTimeout(idle);
    const isInUse = () =>
      bars.some(
        (bar) =>
          bar.matches(":active") ||
          bar.querySelector("select:focus") ||
          (canHover() && bar.matches(":hover")),
      );
    if (areShown) idle = setTimeout(() => setControls(isInUse()), IDLE_MS);
  }
  for (const bar of bars) bar.addEventListener("click", () => setControls(true));
  // A mouse that only clicks through the pages jitters, so it has to come near a bar.
  addEventListener("pointermove", ({ pointerType, clientY, buttons }) => {
    if (pointerType === "mouse" && !buttons && Math.min(clientY, innerHeight - clientY) < 110)
      setControls(true);
  });
  setControls(true);

  let fading;
  function say(words, label, action) {
    const clear = () => message.replaceChildren();
    const onclick = () => {
      clear();
      action();
    };
    // Over an open dialog, nothing else can be seen or pressed.
    (document.querySelector("dialog:modal") ?? body).append(message);
    message.replaceChildren(
      h("p", {}, h("span", {}, words), label && h("button", { onclick }, label)),
    );
    clearTimeout(fading);
    fading = setTimeout(clear, label || words.length > 40 ? 10_000 : 3500);
  }

  return {
    stage,
    views,
    tools,
    actions,
    pager,
    say,
    hideControls: () => setControls(false),
    toggleControls: () => setControls(body.classList.contains("bare")),
    showStatus(parts, share = shareRead(book)) {
      const words = parts.filter(Boolean).join(" · ");
      slider.value = isShare ? share : book.index;
      slider.setAttribute("aria-valuetext", words);
      if (status.textContent !== words) status.textContent = words;
    },
  };
}

const canHover = () => matchMedia("(hover: hover)").matches;
return { percent, makeShell };
})();
modules["site/viewer/flow.js"] = (() => {
// Measures and scrolls a document of flowing text, along the way that it flows.
const { clamp } = modules["site/viewer/dom.js"];
const { decoded } = modules["site/viewer/hrefs.js"];

// A cover that fills the screen spills a few pixels, and needs the height that it states.
const MOST_SPILL = 40;

function flowOf(inner) {
  const root = inner.scrollingElement ?? inner.documentElement;
  const body = inner.body ?? root;
  // Japanese text in columns scrolls sideways, and to the left.
  const mode = getComputedStyle(body).writingMode;
  const isSideways = mode.startsWith("vertical");
  const sign = mode === "vertical-rl" ? -1 : 1;
  const offset = () => (isSideways ? Math.abs(root.scrollLeft) : root.scrollTop);
  const length = () => (isSideways ? root.scrollWidth : root.scrollHeight);
  const screen = () => (isSideways ? root.clientWidth : inner.defaultView.innerHeight);
  const scrollBy = (distance, behavior = "instant") =>
    root.scrollBy({ [isSideways ? "left" : "top"]: sign * distance, behavior });

  // A style may hold the body to one screen, with the text spilling out or scrolling inside it.
  const spill = isSideways
    ? body.scrollWidth - body.offsetWidth
    : body.scrollHeight - body.offsetHeight;
  if (body !== root && spill > MOST_SPILL) {
    for (const { style } of [inner.documentElement, body]) {
      style.setProperty("block-size", "auto", "important");
      style.setProperty("overflow", "visible", "important");
    }
  }

  // How far an element starts after the leading edge of the screen, and how long it is.
  function spanOf(element) {
    const box = element.getBoundingClientRect();
    if (!isSideways) return { start: box.top, size: box.height };
    return { start: sign < 0 ? screen() - box.right : box.left, size: box.width };
  }

  function isAhead(element) {
    const { start, size } = spanOf(element);
    if (!size || start + size <= 0) return false;
    const { display, position } = getComputedStyle(element);
    return display !== "inline" && /static|relative/.test(position);
  }

  return {
    offset,
    length,
    screen,
    scrollBy,
    isAtEnd: () => offset() + screen() >= length() - 2,

    isBehind: (element) => spanOf(element).start + spanOf(element).size <= 1,
    isOutOfSight(element) {
      const { start, size } = spanOf(element);
      return start + size <= 0 || start >= screen();
    },
    // The text stays still for as long as the element is well on the screen.
    reveal(element, behavior) {
      const { start, size } = spanOf(element);
      if (!size || (start >= 0 && start + size <= 0.9 * screen())) return;
      scrollBy(start - clamp(screen() - size, 0, screen() / 6), behavior);
    },

    // The block at the leading edge: the `path` of children to it, and the `share` of it behind.
    // Prose grows more than verse or pictures on a narrow screen, so a share of the whole drifts.
    anchor() {
      const path = [];
      let block = body;
      while (spanOf(block).start < 0 || block === body) {
        const at = [...block.children].findIndex(isAhead);
        // Loose text may stand before a child that is still far away.
        if (at < 0 || spanOf(block.children[at]).start > screen() / 4) break;
        path.push(at);
        block = block.children[at];
      }
      const { start, size } = spanOf(block);
      return { path, share: -start / size || 0 };
    },

    goTo({ anchor, progression, fragment }) {
      const block = anchor?.path.reduce((parent, at) => parent?.children[at], body);
      const { start, size } = block ? spanOf(block) : {};
      if (size) scrollBy(start + anchor.share * size);
      else if (progression) scrollBy(progression * length() - offset());
      else if (fragment) inner.getElementById(decoded(fragment))?.scrollIntoView();
    },

    // Of these fragments, the last that the first third of the screen has reached.
    lastReached: (fragments) =>
      fragments.findLast((fragment) => {
        const element = inner.getElementById(decoded(fragment));
        return element?.getClientRects().length && spanOf(element).start < screen() / 3;
      }),
  };
}
return { flowOf };
})();
modules["site/viewer/gestures.js"] = (() => {
// Turns the pointers on an element into taps, drags and pinches. Points are from its corner.

const SLOP = 10;
const DOUBLE_TAP_MS = 300;
const CONTROLS = "a, button, .retry";
const VIDEO_BAR = 80;

// The rest of a video is a page like any other. It may fill the screen, and must not trap anyone.
const isOnControl = ({ target, clientY }) =>
  target.closest(CONTROLS) ||
  (target.matches("video") && target.getBoundingClientRect().bottom - clientY < VIDEO_BAR);

// `on` has `tap(side, point)`, where the side is -1 or 1 for an outer third, `doubleTap(point)`,
// `pinch(factor, point)`, `isZoomed()`, and perhaps `drag(dx, dy)` and `release(dx, dy)`.
function listenToGestures(element, on) {
  const pointers = new Map();
  let start;
  let hasMoved;
  let waitingTap;
  let hasTurned;

  function pointOf({ clientX, clientY }) {
    const { left, top } = element.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  }

  function tap(point) {
    const third = Math.floor((3 * point.x) / element.clientWidth) - 1;
    if (waitingTap) {
      clearTimeout(waitingTap);
      waitingTap = undefined;
      on.doubleTap(point);
    } else if (third && !on.isZoomed()) {
      hasTurned = true;
      on.tap(third, point); // Turning pages must not wait.
    } else {
      waitingTap = setTimeout(() => {
        waitingTap = undefined;
        on.tap(third, point);
      }, DOUBLE_TAP_MS);
    }
  }

  element.addEventListener("pointerdown", (event) => {
    hasTurned = false;
    if (event.button || isOnControl(event)) return;
    if (event.isPrimary) pointers.clear();
    pointers.set(event.pointerId, pointOf(event));
    hasMoved = pointers.size > 1;
    start = hasMoved ? undefined : pointOf(event);
  });

  element.addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId);
    const now = pointOf(event);
    if (!before || (!hasMoved && distance(now, start) < SLOP)) return;
    if (!hasMoved) element.setPointerCapture(event.pointerId);
    hasMoved = true;
    pointers.set(event.pointerId, now);
    const other = [...pointers.values()].find((each) => each !== now);
    if (other) on.pinch(distance(now, other) / (distance(before, other) || 1), other);
    const share = other ? 0.5 : 1;
    if (start || on.isZoomed()) on.drag?.((now.x - before.x) * share, (now.y - before.y) * share);
  });

  function end(event) {
    if (!pointers.delete(event.pointerId) || pointers.size) return;
    const point = pointOf(event);
    const isDone = event.type === "pointerup" && start;
    if (isDone && !hasMoved) tap(point);
    else on.release?.(isDone ? point.x - start.x : 0, isDone ? point.y - start.y : 0);
  }
  element.addEventListener("pointerup", end);
  element.addEventListener("pointercancel", end);
  // The touch's click would go to whatever the turn has brought under the finger, such as "The end".
  element.addEventListener("touchend", (event) => hasTurned && event.preventDefault());

  // Or else a scrolling element would keep two fingers for itself.
  element.addEventListener(
    "touchmove",
    (event) => event.touches.length > 1 && event.preventDefault(),
    { passive: false },
  );
  // A touchpad's pinch comes as a wheel with Ctrl.
  const onWheel = (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    on.pinch(Math.exp(-Math.max(Math.min(event.deltaY, 30), -30) / 100), pointOf(event));
  };
  element.addEventListener("wheel", onWheel, { passive: false });
}

const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

function zoomKeys(element, pinch) {
  const by = (factor) => () =>
    pinch(factor, { x: element.clientWidth / 2, y: element.clientHeight / 2 });
  return { "+": by(1.4), "=": by(1.4), "-": by(1 / 1.4), 0: by(0.01) };
}
return { listenToGestures, zoomKeys };
})();
modules["site/viewer/camera.js"] = (() => {
// Looks at a canvas of pages: at the whole, at a panel, or as close as the fingers say.
const { clamp, h, prefersStill } = modules["site/viewer/dom.js"];
const { listenToGestures, zoomKeys } = modules["site/viewer/gestures.js"];

const WHOLE = { x: 0, y: 0, width: 1, height: 1 };
const MAX_ZOOM = 5;
const TAP_ZOOM = 2.5;
const SWIPE = 40;
// A panel gets this share of the screen, so that some of its page shows around it.
const PANEL_SHARE = 0.96;

// `turn(side)` is called for the left (-1) or the right (1), `scroll(by)` for up or down, and
// `sharpen(width)` with the width at which the canvas has come to rest. `isTaken(point, side)`
// says whether a tap was meant for the page itself.
function camera({ turn, scroll, tap, isTaken, sharpen }) {
  const shade = h("span", { class: "shade" });
  const canvas = h("div", { class: "canvas", dir: "ltr" });
  const desk = h("div", { class: "desk" }, canvas);
  let ratio = 1;
  let region = WHOLE;
  let [size, home, now] = [{}, {}, {}];
  let resting;
  const isZoomed = () => Math.abs(now.scale / home.scale - 1) > 0.02;

  function apply(view, isSmooth) {
    now = view;
    canvas.classList.toggle("moving", isSmooth);
    canvas.style.transform = `translate(${view.x}px, ${view.y}px) scale(${view.scale})`;
    shade.style.opacity = region === WHOLE || isZoomed() ? 0 : 1;
    clearTimeout(resting);
    resting = setTimeout(() => sharpen(size.width * view.scale), 150);
  }

  function look(at, isSmooth) {
    region = at;
    const { clientWidth, clientHeight } = desk;
    const width = Math.min(clientWidth, clientHeight * ratio);
    size = { width, height: width / ratio };
    Object.assign(canvas.style, { width: `${width}px`, height: `${size.height}px` });
    const share = (part) => `${100 * part}%`;
    Object.assign(shade.style, {
      left: share(at.x),
      top: share(at.y),
      width: share(at.width),
      height: share(at.height),
    });
    const filling = Math.min(
      clientWidth / (width * at.width),
      clientHeight / (size.height * at.height),
    );
    const scale = at === WHOLE ? 1 : filling * PANEL_SHARE;
    home = {
      x: clientWidth / 2 - (at.x + at.width / 2) * width * scale,
      y: clientHeight / 2 - (at.y + at.height / 2) * size.height * scale,
      scale,
    };
    apply(home, isSmooth);
  }

  // The canvas leaves no gap at an edge that it could cover, unless its panel needs one.
  function moveWithin({ x, y, scale }, isSmooth = false) {
    const within = (value, room, length, atHome) => {
      const ends = length > room ? [room - length, 0] : [(room - length) / 2];
      const slack = region === WHOLE ? [] : [atHome];
      return clamp(value, Math.min(...ends, ...slack), Math.max(...ends, ...slack));
    };
    x = within(x, desk.clientWidth, size.width * scale, home.x);
    apply({ x, y: within(y, desk.clientHeight, size.height * scale, home.y), scale }, isSmooth);
  }

  function pinch(factor, point, isSmooth) {
    const scale = clamp(
      now.scale * factor,
      Math.min(home.scale, 1),
      Math.max(home.scale, 1 / Math.min(ratio, 1)) * MAX_ZOOM,
    );
    const toward = (value, fixed) => fixed - ((fixed - value) * scale) / now.scale;
    moveWithin({ x: toward(now.x, point.x), y: toward(now.y, point.y), scale }, isSmooth);
  }

  const pan = (dx, dy) => moveWithin({ ...now, x: now.x + dx, y: now.y + dy });

  listenToGestures(desk, {
    isZoomed,
    pinch,
    tap: (side, point) => isTaken(point, side) || (side ? turn(side) : tap()),
    doubleTap: (point) => (isZoomed() ? apply(home, true) : pinch(TAP_ZOOM, point, true)),
    drag: (dx, dy) => (isZoomed() ? pan(dx, dy) : apply({ ...now, x: now.x + dx }, false)),
    release(dx, dy) {
      if (isZoomed()) return;
      apply(home, true);
      if (Math.abs(dx) > Math.max(SWIPE, Math.abs(dy))) turn(-Math.sign(dx));
    },
  });

  // One turn for each roll, however long a touchpad goes on.
  let lastRoll = -Infinity;
  desk.addEventListener(
    "wheel",
    ({ ctrlKey, deltaX, deltaY, timeStamp }) => {
      if (ctrlKey) return;
      if (isZoomed()) pan(-deltaX, -deltaY);
      else if (timeStamp - lastRoll > 120 && Math.abs(deltaY) > Math.abs(deltaX))
        scroll(Math.sign(deltaY));
      lastRoll = timeStamp;
    },
    { passive: true },
  );
  new ResizeObserver(() => desk.isConnected && look(region, false)).observe(desk);

  const vertical = (by) => () => (isZoomed() ? pan(0, -80 * by) : scroll(by));
  const sideways = (side) => () => (isZoomed() ? pan(-80 * side, 0) : turn(side));
  return {
    element: desk,
    keys: {
      ...zoomKeys(desk, (factor, point) =>
        factor < 0.1 ? apply(home, true) : pinch(factor, point, true),
      ),
      ArrowUp: vertical(-1),
      ArrowDown: vertical(1),
      ArrowLeft: sideways(-1),
      ArrowRight: sideways(1),
    },
    glideTo: (at) => look(at, true),
    // Other pages, which come in from a side.
    put(pages, newRatio, at, side) {
      ratio = newRatio;
      canvas.replaceChildren(...pages, shade);
      look(at, false);
      if (side && !prefersStill())
        canvas.animate({ translate: [`${24 * side}px`, "0px"], opacity: [0.4, 1] }, 160);
    },
  };
}
return { WHOLE, camera };
})();
modules["site/viewer/pages.js"] = (() => {
// The views that turn: page by page, in spreads, and panel by panel. They differ only in their stops.
const { camera, WHOLE } = modules["site/viewer/camera.js"];
const { h } = modules["site/viewer/dom.js"];
const { scriptSwitch } = modules["site/viewer/frame.js"];
const { fragmentOf, regionOf } = modules["site/viewer/hrefs.js"];
const { anchorAt, followAnchor } = modules["site/viewer/links.js"];
const { picture } = modules["site/viewer/picture.js"];

const PAGES_AHEAD = 3;

// Whether an item has a size of its own, as opposed to text that flows.
const isFixed = (book, link) =>
  book.profile === "divina" ||
  Boolean(book.factsOf(link).width) ||
  (link.width && link.type !== "image/svg+xml");

// A stop has the `indexes` of its pages in reading order, and perhaps a panel's `link` and `region`.
const singlePages = (book) => book.order.map((_, index) => ({ indexes: [index] }));

function spreadsOf(book) {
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

function panelsOf(book) {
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

function pages(book, stops, shell) {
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
return { isFixed, singlePages, spreadsOf, panelsOf, pages };
})();
modules["site/viewer/documents.js"] = (() => {
// Text that flows: one document at a time, scrolling in its frame.
const { addStyle, clamp, h, iconButton, prefersStill } = modules["site/viewer/dom.js"];
const { flowOf } = modules["site/viewer/flow.js"];
const { frameOf, scriptSwitch } = modules["site/viewer/frame.js"];
const { decoded, isRemote, many, nameOf, pathOf } = modules["site/viewer/hrefs.js"];
const { listenToLinks } = modules["site/viewer/links.js"];
const { listenToTaps } = modules["site/viewer/marking.js"];
const { isFixed } = modules["site/viewer/pages.js"];
const { shareRead } = modules["site/viewer/place.js"];
const { percent } = modules["site/viewer/shell.js"];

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

function documents(book, shell) {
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
return { documents };
})();
modules["site/viewer/strip.js"] = (() => {
const { clamp, h, prefersStill, whenNear } = modules["site/viewer/dom.js"];
const { ending } = modules["site/viewer/ending.js"];
const { listenToGestures, zoomKeys } = modules["site/viewer/gestures.js"];
const { picture } = modules["site/viewer/picture.js"];

const MAX_ZOOM = 4;

// All pages edge to edge. Each has its height from the manifest before it is loaded.
function strip(book, shell) {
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
return { strip };
})();
modules["site/viewer/views.js"] = (() => {
// The ways in which a book can be read, and the one that suits this screen.
//
// A view has an `element` and `show()`, which follows the book's place. It may have:
//   step(by)              to the next or the previous stop, or screen
//   keys, onKey(event)    its own keys; those with modifiers
//   tools                 its buttons, for the bar below
//   refresh(), leave()    to change language in place; to clean up
//   around(jump)          to wrap a jump from the table of contents
//   isBusy()              whether a reload would interrupt it
//   documentOf(index), isLoading()   for the narrator, a document that it may touch
//   reveal, isBehind, isOutOfSight   of an element in that; scrollBlindly(id) in any other
//   isImmersive           whether the bars lie over it, and hide
//   hasOwnControls        whether it needs no pager
const { documents } = modules["site/viewer/documents.js"];
const { isFixed, pages, panelsOf, singlePages, spreadsOf } = modules["site/viewer/pages.js"];
const { player } = modules["site/viewer/player.js"];
const { strip } = modules["site/viewer/strip.js"];

// A phone, whichever way up it is held.
const isNarrow = () => innerWidth < 600 || innerHeight < 480;

// Each name with the function that makes its view, in the order of the menu.
function viewsOf(book, shell) {
  if (book.profile === "audiobook") return { Player: () => player(book) };
  const isComic = book.profile === "divina";
  const offered = {
    Page: () => pages(book, singlePages(book), shell),
    Spread:
      spreadsOf(book).length < book.order.length && (() => pages(book, spreadsOf(book), shell)),
    Strip: isComic && (() => strip(book, shell)),
    Panels:
      isComic &&
      panelsOf(book).some(({ region }) => region) &&
      (() => pages(book, panelsOf(book), shell)),
  };
  return Object.fromEntries(Object.entries(offered).filter(([, make]) => make));
}

// Whatever is chosen, a document that flows has a view of its own.
const flowingView = (book, shell) =>
  book.profile === "webpub" &&
  (book.outsideOrder || !isFixed(book, book.order[book.index])) &&
  (() => documents(book, shell));

function suitedView(book, views) {
  const wishes = [
    book.isStrip && "Strip",
    (isNarrow() || /^(xy|points)/.test(book.fragment)) && "Panels",
    innerWidth > innerHeight && !isNarrow() && "Spread",
    "Page",
    "Player",
  ];
  return wishes.find((name) => name in views);
}
return { viewsOf, flowingView, suitedView };
})();
modules["site/viewer/words.js"] = (() => {
// What a guided navigation document says in and about a comic's panels.
const { fragmentOf, many, pathOf } = modules["site/viewer/hrefs.js"];

const nodesIn = (value) => many(value).filter((node) => node && typeof node === "object");
const imageOf = (node) => (typeof node.imgref === "string" ? node.imgref : "");

function plain(value) {
  if (typeof value === "string") return value;
  return value
    ? plain(value.plain ?? value.text) || plain(value.ssml).replace(/<[^<>]*>/g, "")
    : "";
}

// Returns a function from the href of a page or a panel to its descriptions and its text.
function wordsOf(guided) {
  const byHref = new Map();
  function collect(node, above) {
    const image = imageOf(node);
    // A balloon's words are those of its panel and of its page too.
    const places = new Set(
      image
        ? [...above.filter((each) => pathOf(each) === pathOf(image)), image, pathOf(image)]
        : above,
    );
    const lines = [
      { isDescription: true, words: plain(node.description) },
      { isDescription: false, words: plain(node.text) },
    ].filter(({ words }) => words);
    for (const place of lines.length ? places : [])
      byHref.set(place, [...(byHref.get(place) ?? []), ...lines]);
    for (const child of nodesIn(node.children)) collect(child, [...places]);
  }
  for (const node of nodesIn(guided)) collect(node, []);
  return Object.assign((href) => byHref.get(fragmentOf(href) ? href : pathOf(href)) ?? [], {
    exist: byHref.size > 0,
  });
}
return { nodesIn, imageOf, wordsOf };
})();
modules["site/viewer/app.js"] = (() => {
// Puts the reader together.
const { about, contents } = modules["site/viewer/details.js"];
const { h, iconButton, menu, segments } = modules["site/viewer/dom.js"];
const { drawer } = modules["site/viewer/drawer.js"];
const { ending } = modules["site/viewer/ending.js"];
const { narrator } = modules["site/viewer/narrator.js"];
const { keepButton } = modules["site/viewer/offline.js"];
const { keepPlace } = modules["site/viewer/place.js"];
const { makeShell } = modules["site/viewer/shell.js"];
const { flowingView, suitedView, viewsOf } = modules["site/viewer/views.js"];
const { wordsOf } = modules["site/viewer/words.js"];

const pageData = () => JSON.parse(document.getElementById("data").textContent);

// The preview has `additions`: `views(own, shell)` to add to the views, and more `tabs`.
function startReading(book, additions) {
  book.words = wordsOf(book.data.guided);
  let view;
  let viewName;
  const shell = Object.assign(
    makeShell(book, (by) => view.step?.(by)),
    { onKey, choose },
  );
  const isBusy = () => view.isBusy?.() || narration?.isPlaying();
  keepPlace(book, shell.say, isBusy);

  const ownViews = viewsOf(book, shell);
  const views = additions?.views(ownViews, shell) ?? ownViews;
  const names = Object.keys(views);
  const press = segments(shell.views, names, choose);
  shell.chooseSuited = () => choose(suitedView(book, ownViews));

  const narration = book.data.narration && narrator(book, shell, () => view, prepareForVoice);
  shell.narration = narration;

  // A comic is read out panel by panel. A phrase can be marked only where no script runs.
  function prepareForVoice() {
    const wanted = ["Panels", "Page"].find((name) => name in views);
    const isFit =
      book.profile !== "divina" || (wanted === "Page" ? viewName in ownViews : viewName === wanted);
    if (!isFit) choose(wanted);
    if (!book.choices.scripts) return;
    book.choose({ scripts: false });
    if (book.factsOf(book.order[book.index]).scripts) show({ isAnew: true });
  }

  function choose(name) {
    book.choose({ view: name });
    show();
  }

  function show({ isAnew = false } = {}) {
    const flowing = flowingView(book, shell);
    const chosen = book.choices.view in views ? book.choices.view : suitedView(book, ownViews);
    const name = flowing ? "" : chosen;
    if (name !== viewName || isAnew) {
      view?.leave?.();
      [view, viewName] = [(flowing || views[name])(), name];
      press(name);
      shell.views.hidden = Boolean(flowing) || names.length < 2;
      shell.pager.hidden = Boolean(view.hasOwnControls);
      shell.tools.replaceChildren(
        ...[...(narration?.tools ?? []), ...(view.tools ?? []), !flowing && languages].filter(
          Boolean,
        ),
      );
      // On a page of phrases a tap starts the voice, so bars that lay over them could not be hidden.
      const needsBars = additions || (narration && book.profile === "webpub");
      document.body.classList.toggle("immersive", Boolean(view.isImmersive && !needsBars));
      document.body.dataset.view = name;
      shell.stage.replaceChildren(view.element);
    }
    end.close();
    view.show();
  }

  function open(link) {
    details.stepAside();
    if (view.around) view.around(() => book.open(link));
    else book.open(link);
  }

  // A control that a mouse has used keeps the focus, but the keys are still meant for the book.
  let pointed;
  document.addEventListener("pointerdown", ({ target }) => {
    pointed = target.closest("button, [type=range]");
  });

  function onKey(event) {
    const { key, target } = event;
    if (key === "Tab") pointed = undefined;
    const belongsToControl =
      target.matches?.("input, select, textarea, video") ||
      (key === " " && target.matches?.("button, a"));
    if ((belongsToControl && target !== pointed) || document.querySelector("dialog:modal")) return;
    if (view.onKey?.(event)) return event.preventDefault();
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const action = {
      ArrowLeft: () => view.step?.(-book.forward),
      ArrowRight: () => view.step?.(book.forward),
      PageUp: () => view.step?.(-1),
      PageDown: () => view.step?.(1),
      " ": () => view.step?.(event.shiftKey ? -1 : 1),
      p: narration?.toggle,
      Home: () => book.moveTo(0),
      End: () => book.moveTo(book.order.length - 1),
      ...Object.fromEntries(
        shell.views.hidden ? [] : names.map((name, at) => [at + 1, () => choose(name)]),
      ),
      ...view.keys,
    }[key];
    if (!action) return;
    event.preventDefault();
    action();
  }

  const [label, alternates] = book.alternates;
  const languages =
    alternates.length > 1 &&
    menu(label, alternates, book.choices.alternate, (alternate) => {
      book.choose({ alternate });
      if (view.refresh) view.refresh();
      else show({ isAnew: true });
    });

  const end = h("dialog", {
    id: "end",
    "aria-label": "The end",
    onclick: ({ target }) => target === end && end.close(),
  });
  book.addEventListener("finish", () => {
    end.replaceChildren(
      ending(book),
      // It takes the focus, or else one more press of Space would start the book again.
      iconButton("Close", "close", () => end.close(), { autofocus: "" }),
    );
    if (!end.open) end.showModal();
  });

  const tabs = {
    Contents: contents(book, open),
    About: about(book, shell.say),
    ...additions?.tabs,
  };
  const details = drawer(tabs, { startsOpen: Boolean(additions) || book.profile === "audiobook" });
  const keep = keepButton(book, shell.say, isBusy);
  const fillScreen = () =>
    document.fullscreenElement
      ? document.exitFullscreen()
      : document.documentElement.requestFullscreen();
  const canFill = document.fullscreenEnabled && book.profile !== "audiobook";
  shell.actions.append(
    ...[keep, canFill && iconButton("Full screen", "expand", fillScreen), details.button].filter(
      Boolean,
    ),
  );
  document.body.append(details.element, end);

  document.addEventListener("keydown", onKey);
  book.addEventListener("move", () => show());
  // A tablet that is turned goes from pages to spreads, unless a view was chosen.
  matchMedia("(orientation: portrait)").addEventListener("change", () => {
    if (viewName && !book.choices.view && viewName !== suitedView(book, ownViews)) show();
  });
  show();
}
return { pageData, startReading };
})();
modules["site/viewer/book.js"] = (() => {
const { fragmentOf, many, pathOf, startOf } = modules["site/viewer/hrefs.js"];

const NOT_IN_BROWSERS = /tiff|jxl|hei[cf]|jp2/;
// What a fixed page weighs among documents that flow: a page of text, in bytes.
const PAGE_WEIGHT = 2000;

// The manifest, and the reader's place in it, which all views share. It fires "move" when the
// view has to follow the place, "tick" when the place has followed the view, and "finish".
class Book extends EventTarget {
  index = 0;
  // A panel's region, a time in a track, or an element's id.
  fragment = "";
  // How much of a tall page or of a document lies behind, from 0 to 1.
  progression = 0;
  // The same place in flowing text, in a form that holds at any size. See flow.js.
  anchor;
  // Whether a strip or the last document has been scrolled to its end.
  isRead = false;
  // Where the reading order was left for a document outside it.
  placeLeft;
  // What this person has chosen: view, language, speed and so on.
  choices = {};
  // Added to the address of each file.
  query = "";

  constructor(data) {
    super();
    this.data = data;
    this.manifest = data.manifest;
    this.profile = data.profile;
    this.metadata = this.manifest.metadata;
    this.order = this.manifest.readingOrder;
    this.title = this.wording(this.metadata.title) || "Untitled";
    this.language = many(this.metadata.language)[0];
    this.isRightToLeft = this.metadata.readingProgression === "rtl";
    // The side on which the next page lies: the left (-1) or the right (1).
    this.forward = this.isRightToLeft ? -1 : 1;
    this.indexes = new Map(this.order.map((link, index) => [pathOf(link.href), index]));
    const files = [...this.order, ...many(this.manifest.resources), ...this.manifest.links];
    this.cover = files.find(
      (link) => many(link.rel).includes("cover") && link.type?.startsWith("image/"),
    );
    this.hasFlowingText = this.order.some((link) => this.factsOf(link).bytes);
    this.isStrip = this.profile === "divina" && this.metadata.layout === "scrolled";
    // Where each item starts in the whole book, and last where the book ends. Tracks are measured
    // in seconds, documents in bytes and a strip's tiles by height, since one of them may be nearly
    // all of the book.
    this.starts = [0];
    for (const link of this.order) {
      const size = this.profile === "audiobook" ? link.duration : this.#weightOf(link);
      this.starts.push(this.starts.at(-1) + (size ?? 0));
    }
    const flat = (links) => many(links).flatMap((link) => [link, ...flat(link.children)]);
    // What the table of contents lists in the reading order.
    this.entries = flat(this.manifest.toc ?? this.order)
      .map((link) => ({ link, index: this.indexOf(link.href), fragment: fragmentOf(link.href) }))
      .filter(({ index }) => index !== undefined);
  }

  #weightOf(link) {
    return this.isStrip ? 1 / this.ratioOf(link) : this.factsOf(link).bytes || PAGE_WEIGHT;
  }

  // The link in the table of contents under which the place lies.
  get entry() {
    const time = startOf(this.fragment) + 0.05;
    const passed = this.entries.filter(
      ({ index, fragment }) =>
        index < this.index || (index === this.index && startOf(fragment) <= time),
    );
    const here = passed.filter(({ index }) => index === this.index);
    const exact = here.findLast(({ fragment }) => fragment === this.fragment);
    return ((this.profile === "webpub" && (exact ?? here[0])) || passed.at(-1))?.link;
  }

  // One wording of a string, a language map, or an object with a name.
  wording(value) {
    if (typeof value !== "object" || value === null) return String(value ?? "");
    if ("name" in value) return this.wording(value.name);
    return this.wording(value[many(this.metadata.language)[0]] ?? Object.values(value)[0]);
  }

  names = (key) =>
    many(this.metadata[key])
      .map((each) => this.wording(each))
      .join(", ");
  indexOf = (href) => this.indexes.get(pathOf(href));
  urlOf = (link) => pathOf(link.href) + this.query;
  // The size of a fixed document, the `bytes` of one that flows, and whether it has scripts.
  factsOf = (link) => this.data.documents?.[pathOf(link.href)] ?? {};

  ratioOf(link) {
    const { width, height } = link.width ? link : this.factsOf(link);
    return width && height ? width / height : 2 / 3;
  }

  get place() {
    const { index, fragment, progression, anchor } = this;
    return { index, fragment, progression, anchor };
  }

  // `outsideOrder` is a document that only links lead to, such as a page of notes.
  moveTo(index, { fragment = "", progression = 0, anchor, outsideOrder } = {}) {
    this.#set({ index, fragment, progression, anchor, outsideOrder, isRead: false });
    this.dispatchEvent(new Event("move"));
  }

  open(link) {
    const index = this.indexOf(link.href);
    const outsideOrder = index === undefined ? link : undefined;
    this.moveTo(index ?? this.index, { fragment: fragmentOf(link.href), outsideOrder });
  }

  // To an item of the reading order. Past the last one, the book is over.
  turnTo(index) {
    if (index >= this.order.length) this.dispatchEvent(new Event("finish"));
    else if (index >= 0) this.moveTo(index);
  }

  // To a time in the whole book.
  seek(seconds) {
    const time = Math.min(Math.max(seconds, 0), this.starts.at(-1));
    const index = Math.min(
      this.starts.findLastIndex((start) => start <= time + 0.001),
      this.order.length - 1,
    );
    this.moveTo(index, { fragment: `t=${Math.max(time - this.starts[index], 0).toFixed(3)}` });
  }

  // To a share of the whole book, from 0 to 1.
  moveToShare(share) {
    const point = share * this.starts.at(-1);
    const index = this.starts.slice(0, -1).findLastIndex((start) => start <= point);
    const progression = (point - this.starts[index]) / this.#weightOf(this.order[index]);
    this.moveTo(index, { progression });
  }

  note(change) {
    this.#set(change);
    this.dispatchEvent(new Event("tick"));
  }

  #set(change) {
    if (change.outsideOrder && !this.outsideOrder) this.placeLeft = this.place;
    Object.assign(this, change);
  }

  choose(choices) {
    this.note({ choices: { ...this.choices, ...choices } });
  }

  // What a reader steps through in panels. A page that the list lacks is shown whole.
  get stops() {
    const byPage = this.order.map(() => []);
    for (const link of many(this.manifest.guided)) byPage[this.indexOf(link.href)]?.push(link);
    return byPage.flatMap((links, index) =>
      links.length ? links : [{ href: this.order[index].href }],
    );
  }

  // The menu of translations: its label, and each value with its words.
  get alternates() {
    const tags = new Set(
      this.order.flatMap((link) => alternatesOf(link).map((each) => this.#translation(each, link))),
    );
    const names = [...tags].filter(Boolean).map((tag) => [tag, nameOfLanguage(tag)]);
    return [
      "Language",
      [["", this.language ? nameOfLanguage(this.language) : "Original"], ...names],
    ];
  }

  #translation(form, link) {
    const [tag = ""] = many(form.language);
    return tag.toLowerCase() === (many(link.language)[0] ?? this.language)?.toLowerCase()
      ? ""
      : tag;
  }

  // The files that can stand for a link in the chosen language, best first for `width` pixels.
  formsOf(link, width = Infinity) {
    const inLanguage = (tag) =>
      alternatesOf(link).filter((each) => this.#translation(each, link) === tag);
    const translated = this.choices.alternate ? inLanguage(this.choices.alternate) : [];
    const family = link.type?.split("/")[0];
    const forms = inLanguage("").filter(
      (each) => link.type?.startsWith("video") || each.type?.startsWith(family),
    );
    if (family !== "image") return [...translated, link, ...forms];
    // The smallest that is sharp enough, or else the largest.
    const cost = ({ type, width: own = 0 }) =>
      NOT_IN_BROWSERS.test(type) ? 1e9 : own >= width ? own : 1e8 - own;
    const isCompact = ({ type }) => /webp|avif/.test(type);
    return [
      ...translated,
      ...[link, ...forms].sort((a, b) => cost(a) - cost(b) || isCompact(b) - isCompact(a)),
    ];
  }
}

// Guided navigation and narration are listed among them too.
function alternatesOf(link) {
  const direct = many(link.alternate).filter(({ type }) => !/json$|smil|dtbook/.test(type));
  return direct.flatMap((each) => [
    each,
    ...alternatesOf(each).map((inner) => ({ language: each.language, ...inner })),
  ]);
}

// In that language, for those who read no other.
function nameOfLanguage(tag) {
  try {
    return new Intl.DisplayNames([tag], { type: "language" }).of(tag);
  } catch {
    return tag; // The browser takes fewer tags than BCP 47 allows.
  }
}
return { Book, alternatesOf };
})();
modules["site/viewer/shelf.js"] = (() => {
// A library's front page. It brings its first books along, and loads the rest when they are needed.
const { h, iconButton, loadData, whenNear } = modules["site/viewer/dom.js"];
const { folderOf, recall, recallUnder, remember } = modules["site/viewer/memory.js"];
const { keptFolders } = modules["site/viewer/offline.js"];
const { tile } = modules["site/viewer/tile.js"];

const AT_A_TIME = 60;
const MOST_BEGUN = 12;
// So that "cafe" finds "Café".
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

function section(title, ...more) {
  const list = h("ul", { class: "tiles" });
  return Object.assign(
    h(
      "section",
      {},
      h("h2", { dir: "auto", class: !title && "unseen" }, title || "Books"),
      list,
      ...more,
    ),
    { list },
  );
}

// A kept book is still there, since the service worker answers for it.
const isGone = (folder) =>
  fetch(`${folder}index.html`, { cache: "no-cache", headers: { Range: "bytes=0-0" } }).then(
    ({ status }) => status === 404 || status === 410,
    () => false,
  );

// Of the books that `listed` lacks, some may have been renamed or taken off since they were read.
function continueReading(listed) {
  const root = folderOf(".");
  const shelved = new Set(listed.map(({ folder }) => folderOf(folder)));
  const begun = recallUnder(root).filter(
    (each) => each.title && each.share < 1 && !each.isDismissed && each.folder !== root,
  );
  const element = section("Continue reading");
  element.className = "begun";
  for (const each of begun.slice(0, MOST_BEGUN)) {
    const drop = () => {
      item.remove();
      if (!element.list.firstChild) element.remove();
    };
    const dismiss = () => {
      remember(each.folder, { ...recall(each.folder), isDismissed: true });
      drop();
    };
    const folder = `./${each.folder.slice(root.length)}`;
    if (!shelved.has(each.folder)) isGone(folder).then((isSo) => isSo && drop());
    const link = tile({ ...each, folder });
    const item = h(
      "li",
      {},
      link,
      iconButton(`Take ${each.title} off this list`, "close", dismiss),
    );
    element.list.append(item);
  }
  return begun.length ? element : "";
}

// With no connection these are all that opens, and the list of the whole shelf may not load.
async function keptOffline() {
  const [root, kept] = [folderOf("."), await keptFolders()];
  const element = section("Kept offline");
  element.className = "kept";
  for (const each of recallUnder(root)) {
    const folder = `./${each.folder.slice(root.length)}`;
    if (each.title && each.folder !== root && kept.has(each.folder))
      element.list.append(h("li", {}, tile({ ...each, folder })));
  }
  return element.list.firstChild ? element : "";
}

function startShelf({ title, count, books, rest, feeds }) {
  let all = books;
  let found = all;
  let shown = 0;
  let loading;
  const total = `${count.toLocaleString("en")} ${count === 1 ? "book" : "books"}`;
  const status = h("p", { class: "quiet", role: "status" }, total);
  const search = h("input", {
    type: "search",
    placeholder: "Search",
    "aria-label": "Search",
    autocomplete: "off",
    oninput() {
      history.replaceState(null, "");
      find();
    },
  });
  const [own, sections, end] = [h("div"), h("div"), h("div")];

  function loadRest() {
    if (!rest) return undefined;
    loading ??= loadData(rest).then(
      (whole) => {
        all = whole;
        if (!search.value.trim()) found = all;
      },
      () => {
        loading = undefined;
        status.textContent = `Only the first ${all.length} of ${total} could be loaded`;
      },
    );
    return loading;
  }

  function showMore() {
    for (const book of found.slice(shown, shown + AT_A_TIME)) {
      if (sections.lastChild?.series !== book.series || !shown) {
        const others = found[0].series ? "Other books" : "";
        sections.append(Object.assign(section(book.series ?? others), { series: book.series }));
      }
      const share = recall(folderOf(book.folder))?.share;
      sections.lastChild.list.append(h("li", {}, tile({ ...book, share })));
      shown++;
    }
  }

  // A large screen may still not be full afterwards.
  async function fill() {
    while (end.getBoundingClientRect().top < 2 * innerHeight) {
      if (shown === found.length) await loadRest();
      if (shown === found.length) return;
      showMore();
    }
  }

  async function find() {
    await loadRest();
    const words = folded(search.value).split(/\s+/).filter(Boolean);
    found = all.filter((book) => {
      book.text ??= folded([book.title, book.series, book.note, book.more].join(" "));
      return words.every((word) => book.text.includes(word));
    });
    own.hidden = words.length > 0;
    if (all.length >= count)
      status.textContent = words.length
        ? `${found.length.toLocaleString("en")} of ${total}`
        : total;
    sections.replaceChildren();
    shown = 0;
    scrollTo(0, 0);
    showMore();
    await fill();
  }

  document.body.className = "shelf";
  document.body.append(
    h(
      "header",
      { class: "bar" },
      h("div", { class: "heading" }, h("h1", { dir: "auto" }, title), status),
      search,
    ),
    h("main", {}, own, sections, end),
    h(
      "footer",
      { class: "quiet" },
      "For reading apps: ",
      feeds.map(([href, name]) => h("a", { href }, name)),
    ),
  );
  async function showOwn() {
    own.replaceChildren(continueReading(books));
    own.append(await keptOffline());
  }

  // The browser would scroll back before the books are there.
  async function returnTo(left) {
    search.value = left.words;
    await find();
    while (shown < Math.min(left.shown, found.length)) showMore();
    scrollTo(0, left.top);
  }
  document.addEventListener("click", () =>
    history.replaceState({ words: search.value, shown, top: scrollY }, ""),
  );

  // Also when the back button brings this page out of the browser's memory.
  addEventListener("pageshow", ({ persisted }) => persisted && showOwn());
  showOwn().finally(() => history.state && returnTo(history.state));
  showMore();
  whenNear(document, "100%", (_, isNear) => isNear && fill())(end);
}
return { startShelf };
})();
modules["site/viewer/main.js"] = (() => {
// The script of every page of a site: a book's, or the shelf.
const { pageData, startReading } = modules["site/viewer/app.js"];
const { Book } = modules["site/viewer/book.js"];
const { startShelf } = modules["site/viewer/shelf.js"];

const data = pageData();
if (data.manifest) startReading(new Book(data));
else startShelf(data);
return {  };
})();
}
