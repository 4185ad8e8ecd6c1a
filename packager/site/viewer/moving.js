// A renamed book has a new address. A reader's place and kept copy follow it there.
import { isHosted } from "./hrefs.js";
import { folderOf, forgetPlace, keyOf, recall, remember } from "./memory.js";

const PAGE = "index.html";
const PATIENCE_MS = 3000;

/**
 * Where the page that the host has in a folder leads on to, if it does.
 * @param {string} folder
 * @returns {Promise<URL | undefined>}
 */
export async function newAddressOf(folder) {
  const page = new URL(folder + PAGE, location.href);
  try {
    // The service worker lets such a request pass.
    /** @type {RequestInit} */
    const options = { cache: "no-store", signal: AbortSignal.timeout(PATIENCE_MS) };
    const text = await (await fetch(page, options)).text();
    const data = new DOMParser().parseFromString(text, "text/html").getElementById("data");
    const { moved } = JSON.parse(data?.textContent ?? "{}");
    return moved && new URL(moved, page);
  } catch {
    return undefined; // There is no connection. The next visit asks again.
  }
}

/**
 * Takes over the latest place in the book, and returns the old folders that this browser knows.
 * @param {import("./book.js").Book} book
 * @param {Set<string>} kept The folders that are kept offline. They need their place until they go.
 * @returns {Promise<string[]>}
 */
export async function moveIn(book, kept) {
  const [here, known] = [folderOf("."), []];
  for (const former of book.data.former) {
    const folder = [...kept].find((each) => keyOf(each) === keyOf(former)) ?? folderOf(former);
    const saved = recall(folder);
    if (!saved && !kept.has(folder)) continue;
    // Another book may have that address by now. A page on the disk cannot ask.
    const address = isHosted ? await newAddressOf(folder) : location.href;
    if (!address || keyOf(address) !== keyOf(here)) continue;
    if (saved?.time > (recall(here)?.time ?? 0))
      remember(here, { ...saved, title: book.title, cover: book.data.thumbnail });
    if (!kept.has(folder)) forgetPlace(folder);
    known.push(folder);
  }
  return known;
}
