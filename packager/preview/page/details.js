import { clock, fragmentOf, many, nameOf, startOf } from "./book.js";
import { h, segments } from "./dom.js";

const CREDITS = `author translator editor artist illustrator letterer penciler colorist inker narrator
  contributor publisher imprint`.split(/\s+/);

// The side panel: the toc, the metadata and the findings.
export function details(book, panel, open) {
  const parts = { Contents: contents(book, open), Metadata: metadata(book), Findings: h("div") };
  const row = h("nav", { class: "segments", "aria-label": "Details" });
  const body = h("div", { class: "scroller" });
  const press = segments(row, Object.keys(parts), choose);
  function choose(name) {
    press(name);
    body.replaceChildren(parts[name]);
  }
  panel.append(row, body);
  choose("Contents");
  loadFindings(parts.Findings, row.lastChild);
}

function contents(book, open) {
  const places = [];
  function entry(link) {
    const index = book.indexOf(link.href);
    const isAudio = book.profile === "audiobook";
    const note = index !== undefined && book.profile !== "webpub" && (isAudio ? startInBook(index, link) : index + 1);
    const button = h(
      "button",
      { onclick: () => open(link), disabled: index === undefined && book.profile !== "webpub" && "" },
      h("span", { dir: "auto" }, nameOf(link)),
      note && h("span", { class: "quiet" }, note),
    );
    places.push({ button, index, start: isAudio ? startOf(link.href) : 0, link });
    return h("li", {}, button, link.children && list(link.children));
  }
  const startInBook = (index, link) =>
    clock(book.order.slice(0, index).reduce((sum, t) => sum + (t.duration ?? 0), startOf(link.href)));
  const list = (links) => h("ol", { class: "toc" }, links.map(entry));

  let marked;
  function mark() {
    const time = startOf(`#${book.fragment}`) + 0.05;
    const passed = places.filter((p) => p.index < book.index || (p.index === book.index && p.start <= time));
    const here = passed.filter((place) => place.index === book.index);
    const exact = here.findLast((place) => fragmentOf(place.link.href) === book.fragment);
    marked?.removeAttribute("aria-current");
    marked = (book.profile === "webpub" ? (exact ?? here[0]) : passed.at(-1))?.button;
    marked?.setAttribute("aria-current", "true");
  }
  book.addEventListener("move", mark);
  book.addEventListener("tick", mark);
  return list(book.manifest.toc ?? book.order);
}

function metadata(book) {
  const { metadata } = book;
  const groups = (kind) =>
    many(metadata.belongsTo?.[kind])
      .map((each) => book.wording(each) + (each.position === undefined ? "" : ` #${each.position}`))
      .join(", ");
  const rows = {
    title: book.wording(metadata.title),
    subtitle: book.wording(metadata.subtitle),
    ...Object.fromEntries(CREDITS.map((role) => [role, book.names(role)])),
    series: groups("series"),
    collection: groups("collection"),
    description: metadata.description,
    subjects: book.names("subject"),
    language: book.names("language"),
    published: metadata.published,
    modified: metadata.modified,
    duration: metadata.duration && clock(metadata.duration),
    pages: metadata.numberOfPages,
    layout: metadata.layout,
    direction: metadata.readingProgression,
    identifier: metadata.identifier,
  };
  const filled = Object.entries(rows).filter(([, value]) => value);
  return h(
    "div",
    { class: "about" },
    h("dl", {}, filled.flatMap(([name, value]) => [h("dt", {}, name), h("dd", { dir: "auto" }, value)])),
    h("a", { href: "manifest.json", target: "_blank" }, "Open manifest.json"),
  );
}

async function loadFindings(part, tab) {
  part.append(h("p", { class: "about quiet" }, "Checking…"));
  const { findings, warnings } = await (await fetch(".preview/checks.json")).json();
  const all = [...findings, ...warnings.map((message) => ({ severity: "warning", message }))];
  const item = ({ severity, code, place, message }) =>
    h(
      "li",
      { class: severity },
      h("b", {}, [severity, code].filter(Boolean).join(" · ")),
      h("p", {}, message),
      place && h("code", {}, place),
    );
  part.replaceChildren(
    h("ul", { class: "findings" }, all.map(item)),
    h("p", { class: "about quiet" }, all.length ? "" : "Nothing found. ", "The validate command also checks every byte."),
  );
  if (all.length) tab.append(h("span", { class: "count" }, all.length));
}
