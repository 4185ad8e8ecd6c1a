// A host that sends no headers lets a browser keep old files for days. These ask it again.
/** @import {Book} from "./book.js" */
import { isHosted, isRemote, many } from "./hrefs.js";
import { folderOf, recall } from "./memory.js";

const PATIENCE_MS = 5000;

// A proxy may go on sending the old page.
export function reloadOnce() {
  const [arrival] = performance.getEntriesByType("navigation");
  if (arrival?.toJSON().type !== "reload") location.reload();
}

/** @type {(href: string, cache: RequestCache) => Promise<string | undefined>} */
const textOf = (href, cache) =>
  fetch(href, { cache })
    .then((response) => (response.ok ? response.text() : undefined))
    .catch(() => undefined); // With no connection, what is at hand has to do.

/** @param {string} edition A text that only this edition of the page has. */
export async function renewPage(edition) {
  const page = isHosted && (await textOf(location.href, "no-cache"));
  if (page && !page.includes(edition)) reloadOnce();
}

// A book's page is not written anew when the publisher's look changes.
export async function renewLook() {
  const link = document.querySelector('link[href$="/look.css"]');
  const href = isHosted && link?.getAttribute("href");
  if (!href) return;
  const [held, latest] = [await textOf(href, "force-cache"), await textOf(href, "no-cache")];
  if (latest !== undefined && latest !== held) link.setAttribute("href", `${href}?${Date.now()}`);
}

/**
 * Those that a document asks for by itself, such as its style sheets, if the book has changed.
 * @param {Book} book
 */
export async function renewFilesOf(book) {
  const known = recall(folderOf("."))?.edition ?? book.data.edition;
  if (!isHosted || book.profile !== "webpub" || known === book.data.edition) return;
  const signal = AbortSignal.timeout(PATIENCE_MS);
  async function renew({ href }) {
    const held = await fetch(href, { cache: "only-if-cached", mode: "same-origin", signal });
    if (held.ok) await (await fetch(href, { cache: "no-cache", signal })).blob();
  }
  const files = [...book.order, ...many(book.manifest.resources)];
  const used = files.filter(({ href, type }) => !isRemote(href) && !/^(audio|video)/.test(type));
  await Promise.allSettled(used.map(renew)); // Most are not in the cache.
}
