// The books that this browser has stored. The service worker answers from them.
//
// Each edition has a cache of its own, which counts once it has the book's page. That is stored last.
import { canonical, isHosted } from "./hrefs.js";

const PAGE = "index.html";
const AT_ONCE = 3;

// Its message is for the reader. Any other error means that the connection was lost.
export class KeepError extends Error {}

export const canKeep = () => "serviceWorker" in navigator && "caches" in window;
// It spells the book's folder as the addresses in that cache do.
export const cacheNameOf = (edition) => `webpub ${new URL(".", location.href).pathname} ${edition}`;

/** @returns {Promise<{name: string, folder: string, edition: string, isWhole: boolean}[]>} */
export async function copies() {
  if (!("caches" in window) || !isHosted) return [];
  const names = (await caches.keys()).filter((name) => name.startsWith("webpub "));
  return Promise.all(
    names.map(async (name) => {
      const [, folder, edition] = name.split(" ");
      const page = await caches.match(location.origin + folder + PAGE, { cacheName: name });
      return { name, folder: canonical(folder), edition, isWhole: Boolean(page) };
    }),
  );
}

// Those of all the books that this browser keeps from this host.
export const keptFolders = async () =>
  new Set((await copies()).filter(({ isWhole }) => isWhole).map(({ folder }) => folder));

/**
 * @param {string} folder
 * @param {string} [spared] The name of a cache.
 */
export async function removeCopies(folder, spared) {
  for (const each of await copies())
    if (each.folder === folder && each.name !== spared) await caches.delete(each.name);
}

/**
 * From the host itself: the service worker lets such a request pass.
 * @param {string} href
 * @param {AbortSignal} [signal]
 */
export async function fresh(href, signal) {
  const response = await fetch(href, { cache: "no-store", signal });
  if (!response.ok) throw new KeepError(`the host answered ${response.status} for ${href}`);
  return response;
}

const sizeInWords = (bytes) =>
  bytes < 1e9 ? `${Math.max(bytes / 1e6, 0.1).toFixed(1)} MB` : `${(bytes / 1e9).toFixed(1)} GB`;

/**
 * Stores what the host has now, and returns the name of its cache. It goes on from an earlier try.
 * @param {{list: string, shared: string[]}} offline
 * @param {AbortSignal} signal
 * @param {(share: number) => void} showShare
 */
export async function store(offline, signal, showShare) {
  const current = async () => (await fresh(offline.list, signal)).json();
  const { edition, files } = await current();
  const name = cacheNameOf(edition);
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
    if ((await current()).edition !== edition) {
      await caches.delete(name);
      throw new KeepError("the book has just changed");
    }
    await put(PAGE);
  } catch (error) {
    waiting.length = 0;
    // Browsers name a full store in several ways, so it is asked too.
    const { usage, quota } = (await navigator.storage?.estimate?.()) ?? {};
    if (signal.aborted || !(error.name === "QuotaExceededError" || quota - usage < total - done))
      throw error;
    await caches.delete(name);
    throw new KeepError(`there is not enough space for ${sizeInWords(total)}`);
  }
  return name;
}
