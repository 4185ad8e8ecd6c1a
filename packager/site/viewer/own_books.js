// The top of the shelf: the books that this person has begun, or has kept.
/** @import {Shelved} from "./types.js" */

import { h, iconButton } from "./dom.js";
import { isHosted } from "./hrefs.js";
import { copies, removeCopies } from "./kept.js";
import { folderOf, keyOf, recall, recallUnder, remember } from "./memory.js";
import { section, tile } from "./tile.js";

const MOST_BEGUN = 12;
const PATIENCE_MS = 4000;

// A kept book is still there, since the service worker answers for it.
const isGone = (folder) =>
  fetch(`${folder}index.html`, { cache: "no-cache", headers: { Range: "bytes=0-0" } }).then(
    ({ status }) => status === 404 || status === 410,
    () => false,
  );

// A phone on a train says that it is online, so the host is asked.
export async function isOffline() {
  if (!isHosted) return false;
  const options = { method: "HEAD", signal: AbortSignal.timeout(PATIENCE_MS) };
  const ask = () => fetch("index.html", { ...options, cache: "no-store" });
  return (
    !navigator.onLine ||
    ask().then(
      ({ status }) => status >= 502,
      () => true,
    )
  );
}

// All that have been opened here. Each has its `key` in the memory, and its `folder` as an href.
function opened() {
  const root = folderOf(".");
  return recallUnder(root)
    .filter((each) => each.title && each.folder !== root)
    .map((each) => ({ ...each, key: each.folder, folder: `./${each.folder.slice(root.length)}` }));
}

/** @returns {Promise<(Shelved & {key: string, isWhole: boolean})[]>} */
export async function storedBooks() {
  const stored = await copies();
  return opened().flatMap((book) => {
    const own = stored.filter(({ folder }) => folder === book.key);
    return own.length ? { ...book, isWhole: own.some(({ isWhole }) => isWhole) } : [];
  });
}

function removable(element, book, label, remove) {
  const drop = () => {
    item.remove();
    if (!element.querySelector("li")) element.remove();
  };
  const button = iconButton(label, "close", async () => {
    await remove();
    drop();
  });
  const item = h("li", { class: "removable" }, tile(book), button);
  element.querySelector("ul").append(item);
  return drop;
}

/**
 * Of the books that `listed` lacks, some may have been renamed or taken off since they were read.
 * @param {Shelved[]} listed
 */
export function continueReading(listed) {
  const shelved = new Set(listed.map(({ folder }) => keyOf(folder)));
  const begun = opened().filter((each) => each.share < 1 && !each.isDismissed);
  const element = section("Continue reading", "begun");
  for (const book of begun.slice(0, MOST_BEGUN)) {
    const dismiss = () => remember(book.key, { ...recall(book.key), isDismissed: true });
    const drop = removable(element, book, `Take ${book.title} off this list`, dismiss);
    if (!shelved.has(keyOf(book.key))) isGone(book.folder).then((isSo) => isSo && drop());
  }
  return begun.length ? element : "";
}

/** @param {Awaited<ReturnType<typeof storedBooks>>} stored */
export function keptOffline(stored) {
  const element = section("Kept offline", "kept");
  for (const book of stored) {
    if (book.isWhole) element.querySelector("ul").append(h("li", {}, tile(book)));
    else {
      const part = { ...book, note: "Only partly kept" };
      removable(element, part, `Remove the part of ${book.title}`, () => removeCopies(book.key));
    }
  }
  return stored.length ? element : "";
}
