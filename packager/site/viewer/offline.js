// "Keep offline". This page stores the book; the service worker only answers from what is stored.
//
// Each edition has a cache of its own, which counts once it has the book's page. That is stored last.
import { h, icon, iconButton, relabel } from "./dom.js";
import { canonical } from "./hrefs.js";
import { folderOf, forgetPlace } from "./memory.js";
import { newAddressOf } from "./moving.js";

const PAGE = "index.html";
const AT_ONCE = 3;
// A cache's name spells the book's folder as the addresses in that cache do.
const cachePrefix = () => `webpub ${new URL(".", location.href).pathname} `;
const cacheNames = async () => (await caches.keys()).filter((name) => name.startsWith("webpub "));
const folderIn = (cacheName) => canonical(cacheName.split(" ")[1]);
const cachesOf = async (folder) => (await cacheNames()).filter((name) => folderIn(name) === folder);
const ownCaches = () => cachesOf(folderOf("."));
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
export async function keptFolders() {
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

export function keepButton(book, say, isBusy) {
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
    await forgetOldAddresses();
    if (isAnother) location.reload();
    else say("This book now opens with no connection.");
  }

  async function forgetOldAddresses() {
    for (const folder of book.keptBefore ?? []) {
      for (const name of await cachesOf(folder)) await caches.delete(name);
      forgetPlace(folder);
    }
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
    // The service worker answers for a kept book even where the host now leads on.
    const address = kept && !latest && (await newAddressOf("./"));
    if (address && !isBusy()) return location.replace(address);
    if (latest && book.keptBefore?.length)
      return kept ? forgetOldAddresses() : keep("The renamed book could not be kept");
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
