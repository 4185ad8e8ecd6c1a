// A library's front page. It brings its first books along, and loads the rest when they are needed.
import { h, iconButton, loadData, whenNear } from "./dom.js";
import { folderOf, recall, recallUnder, remember } from "./memory.js";
import { keptFolders } from "./offline.js";
import { tile } from "./tile.js";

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

export function startShelf({ title, count, books, rest, feeds }) {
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
