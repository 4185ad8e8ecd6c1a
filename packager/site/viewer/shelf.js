// A library's front page. It brings its first books along, and loads the rest when they are needed.
/** @import {Shelved} from "./types.js" */
import { placesButtons } from "./backup.js";
import { h, segments, whenNear } from "./dom.js";
import { renewPage } from "./freshness.js";
import { Load, loadData, waiter } from "./loading.js";
import { masthead } from "./masthead.js";
import { folderOf, keyOf, recall } from "./memory.js";
import { continueReading, isOffline, keptOffline, storedBooks } from "./own_books.js";
import { isFoundBy, wordsIn } from "./search.js";
import { section, tile } from "./tile.js";

const AT_A_TIME = 60;
const KINDS = [
  ["divina", "Comics"],
  ["audiobook", "Audiobooks"],
  ["webpub", "Texts"],
];
const counted = (count) => `${count.toLocaleString("en")} ${count === 1 ? "book" : "books"}`;

/**
 * @typedef {object} Data
 * @property {string} title
 * @property {string} edition
 * @property {number} count
 * @property {Shelved[]} books The first ones.
 * @property {string} [rest] The href of the list of all.
 * @property {Shelved[]} recent
 * @property {Shelved} [latest] If all are of one series.
 * @property {string[]} kinds
 * @property {string[][]} feeds
 * @property {import("./masthead.js").Look} look
 */

export class Shelf {
  #status = h("p", { class: "quiet", role: "status" });
  #notice = h("p", { class: "offline", role: "status", hidden: "" });
  #own = h("div");
  #recent = section("Recently added", "recent");
  #nothing = h("p", { class: "nothing", hidden: "" }, "No book matches your search.");
  #sections = h("div");
  #end = h("div");
  #waiting = waiter();
  #search = h("input", {
    type: "search",
    placeholder: "Search",
    "aria-label": "Search",
    autocomplete: "off",
    oninput: () => {
      history.replaceState(null, "");
      this.#find();
    },
  });
  /** @type {Shelved[]} */
  #all;
  /** @type {Shelved[]} */
  #found;
  #shown = 0;
  /** @type {Map<string, Shelved>} The books that are kept whole, by their keys in the memory. */
  #kept = new Map();
  #isOffline = false;
  /** @type {Load | undefined} */
  #rest;
  #kind = "";
  #pressKind;
  #masthead;
  #data;

  /** @param {Data} data */
  constructor(data) {
    [this.#data, this.#all, this.#found] = [data, data.books, data.books];
    const heading = h("h1", { dir: "auto" }, data.title);
    const said = h("p", { role: "status" });
    const say = (words) => said.replaceChildren(words);
    this.#status.textContent = counted(data.count);
    this.#masthead = masthead(data);
    this.#recent.querySelector("ul").append(...data.recent.map((book) => this.#item(book)));
    const kinds = h("div", { class: "segments kinds", role: "group", "aria-label": "Kind" });
    kinds.hidden = data.kinds.length < 2;
    const offered = [["", "All"], ...KINDS.filter(([id]) => data.kinds.includes(id))];
    this.#pressKind = segments(kinds, offered, (kind) => {
      this.#kind = kind;
      this.#find();
    });
    this.#pressKind("");
    const top = [
      this.#notice,
      this.#masthead,
      kinds,
      this.#own,
      data.recent.length > 0 && this.#recent,
      this.#nothing,
    ];
    document.body.className = kinds.hidden ? "shelf" : "shelf mixed";
    document.body.append(
      h(
        "header",
        { class: "bar" },
        data.look.logo && h("img", { class: "logo", src: data.look.logo, alt: "" }),
        h("div", { class: "heading" }, heading, this.#status),
        this.#search,
      ),
      h("main", {}, top, this.#sections, this.#end, this.#waiting.element),
      h(
        "footer",
        { class: "quiet" },
        h(
          "p",
          {},
          "For apps: ",
          data.feeds.map(([href, name]) => h("a", { href }, name)),
        ),
        h(
          "p",
          { class: "row" },
          placesButtons(folderOf("."), say, () => this.#showOwn()),
        ),
        said,
      ),
    );
    document.addEventListener("click", () =>
      history.replaceState(
        { words: this.#search.value, kind: this.#kind, shown: this.#shown, top: scrollY },
        "",
      ),
    );
    // Also when the back button brings this page out of the browser's memory.
    addEventListener("pageshow", ({ persisted }) => {
      if (persisted) this.#showOwn();
      renewPage(data.edition);
    });
    for (const type of ["online", "offline"]) addEventListener(type, () => this.#showOwn());
    const left = history.state;
    this.#showOwn().finally(() => left && this.#returnTo(left));
    this.#showMore();
    whenNear(document, "100%", (_, isNear) => isNear && this.#fill())(this.#end);
  }

  async #showOwn() {
    const [stored, begun] = [await storedBooks(), continueReading(this.#data.books)];
    const whole = stored.filter(({ isWhole }) => isWhole);
    this.#kept = new Map(whole.map((book) => [keyOf(book.key), book]));
    const kept = keptOffline(stored);
    this.#own.replaceChildren(begun, kept);
    isOffline().then((isSo) => {
      [this.#isOffline, this.#notice.hidden] = [isSo, !isSo];
      this.#notice.textContent = isSo
        ? `You are offline. Only kept books open: ${counted(whole.length)}.`
        : "";
      if (isSo) this.#own.prepend(kept);
      this.#dim(document.body);
    });
  }

  #dim(parent) {
    for (const link of parent.querySelectorAll("a.tile"))
      link.classList.toggle("away", this.#isOffline && !this.#kept.has(keyOf(link.href)));
  }

  #loadRest() {
    const { rest } = this.#data;
    if (!rest) return undefined;
    this.#rest ??= new Load("The rest of the shelf", async (signal, isRetry) => {
      this.#all = await loadData(rest, signal, isRetry);
      if (this.#isFiltered) this.#filter();
      else this.#found = this.#all;
      if (isRetry) this.#fill();
    });
    this.#waiting.waitFor([this.#rest]);
    return this.#rest.settled;
  }

  #item(book) {
    const item = h("li", {}, tile({ ...book, share: recall(folderOf(book.folder))?.share }));
    this.#dim(item);
    return item;
  }

  #showMore() {
    const all = this.#recent.offsetParent ? "All books" : "";
    const rest = this.#found[0]?.series ? "Other books" : all;
    for (const book of this.#found.slice(this.#shown, this.#shown + AT_A_TIME)) {
      const { series } = book;
      if (!this.#shown || series !== this.#found[this.#shown - 1].series)
        this.#sections.append(section(series ?? rest));
      this.#sections.lastElementChild.querySelector("ul").append(this.#item(book));
      this.#shown++;
    }
  }

  // A large screen may still not be full afterwards.
  async #fill() {
    while (this.#end.getBoundingClientRect().top < 2 * innerHeight) {
      if (this.#shown === this.#found.length) await this.#loadRest();
      if (this.#shown === this.#found.length) return;
      this.#showMore();
    }
  }

  // What is at hand is searched at once, since the rest may never come.
  async #find() {
    this.#filter();
    await this.#loadRest();
    await this.#fill();
  }

  get #isFiltered() {
    return Boolean(this.#kind || this.#search.value.trim());
  }

  #filter() {
    const words = wordsIn(this.#search.value);
    const isKept = (book) => this.#kept.has(keyOf(book.folder));
    const listed = new Set(
      this.#rest?.state === "done" ? [] : this.#all.map((k) => keyOf(k.folder)),
    );
    const unlisted = listed.size ? [...this.#kept].filter(([key]) => !listed.has(key)) : [];
    const found = [...this.#all, ...unlisted.map(([, book]) => book)].filter(
      (book) => (!this.#kind || book.kind === this.#kind) && isFoundBy(book, words),
    );
    const first = this.#isOffline ? found.filter(isKept) : [];
    const isFiltered = this.#isFiltered;
    this.#found = isFiltered ? [...new Set([...first, ...found])] : this.#all;
    this.#own.hidden = isFiltered;
    this.#recent.hidden = isFiltered;
    this.#masthead.hidden = words.length > 0;
    const isWhole = !this.#data.rest || this.#rest?.state === "done";
    this.#nothing.hidden = !(isFiltered && isWhole) || found.length > 0;
    this.#pressKind(this.#kind);
    const share = isFiltered ? `${found.length.toLocaleString("en")} of ` : "";
    this.#status.textContent = share + counted(this.#data.count);
    this.#sections.replaceChildren();
    this.#shown = 0;
    scrollTo(0, 0);
    this.#showMore();
  }

  // The browser would scroll back before the books are there.
  async #returnTo(left) {
    [this.#search.value, this.#kind] = [left.words, left.kind ?? ""];
    await this.#find();
    while (this.#shown < Math.min(left.shown, this.#found.length)) this.#showMore();
    scrollTo(0, left.top);
  }
}
