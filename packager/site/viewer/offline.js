// "Keep offline": the button, and following the host's new editions.
/** @import {Book} from "./book.js" */
/** @import {Shell} from "./types.js" */

import { h, icon, iconButton, relabel } from "./dom.js";
import { reloadOnce } from "./freshness.js";
import { isHosted } from "./hrefs.js";
import { cacheNameOf, canKeep, copies, fresh, KeepError, removeCopies, store } from "./kept.js";
import { askToPersist, folderOf, forgetPlace } from "./memory.js";
import { newAddressOf } from "./moving.js";

// A request that brings nothing for this long has lost its connection.
const PATIENCE_MS = 30_000;
const STOPPED = "stopped";

/**
 * @param {Book} book
 * @param {Shell["say"]} say
 * @param {() => boolean} isBusy
 */
export function keepButton(book, say, isBusy) {
  const { offline, edition } = book.data;
  if (!offline || !isHosted) return undefined;
  const element = iconButton("Keep offline", "keep", onclick);
  const folder = folderOf(".");
  /** @type {AbortController | undefined} */
  let keeping;
  let watchdog;
  // The edition that is kept whole, and whether a part of any is.
  let kept;
  let hasPart = false;

  async function showState() {
    const own = (await copies()).filter((each) => each.folder === folder);
    [kept, hasPart] = [own.find(({ isWhole }) => isWhole)?.edition, own.length > 0];
    if (keeping) return;
    const label = kept ? "Kept offline" : hasPart ? "Partly kept offline" : "Keep offline";
    const part = !kept && hasPart && h("progress", { value: 0.5, "aria-hidden": "true" });
    relabel(element, label, icon(kept ? "kept" : "keep"), part || "");
    element.classList.toggle("on", Boolean(kept));
  }

  function showShare(share) {
    const words = `${Math.floor(share * 100)}%`;
    clearTimeout(watchdog);
    if (!keeping) return;
    watchdog = setTimeout(() => keeping?.abort(), PATIENCE_MS);
    if (element.textContent === words) return;
    const bar = h("progress", { value: share, "aria-hidden": "true" });
    relabel(element, `Keeping offline: ${words}`, h("small", {}, words), bar);
  }

  async function keep(failure) {
    if (keeping) return;
    keeping = new AbortController();
    showShare(0);
    try {
      await navigator.serviceWorker.register(offline.worker);
      const name = await store(offline, keeping.signal, showShare);
      clearTimeout(watchdog);
      await navigator.serviceWorker.ready;
      await takeOver(name);
    } catch (error) {
      const cause = error instanceof KeepError ? error.message : "the connection was lost";
      if (keeping.signal.reason !== STOPPED)
        say(`${failure}: ${cause}.`, ["Try again", () => keep(failure)]);
      else if (!kept) await removeCopies(folder);
      keeping.abort();
    }
    keeping = undefined;
    await showState();
  }

  // This page belongs to one edition, so it has to go when the files of another take over.
  async function takeOver(name) {
    const isAnother = name !== cacheNameOf(edition);
    while (isAnother && isBusy()) await new Promise((resolve) => setTimeout(resolve, 1000));
    await removeCopies(folder, name);
    await forgetOldAddresses();
    if (isAnother) location.reload();
    else say("This book now opens with no connection.");
  }

  async function forgetOldAddresses() {
    for (const old of book.keptBefore) {
      await removeCopies(old);
      forgetPlace(old);
    }
  }

  function onclick({ detail }) {
    const remove = () => removeCopies(folder).then(showState);
    const start = () => {
      askToPersist();
      keep("The book could not be kept");
    };
    if (detail > 1) return; // The second half of a double click.
    if (!canKeep())
      say("A book can be kept only from an https:// address, and not in a private window.");
    else if (keeping) say("The book is being stored.", ["Stop", () => keeping?.abort(STOPPED)]);
    else if (kept) say("This book is kept on this device.", ["Remove", remove]);
    else if (hasPart) say("A part of this book is stored.", ["Go on", start], ["Remove", remove]);
    else start();
  }

  async function renew() {
    await showState();
    // With no connection, the edition at hand is all that there is.
    const latest = await fresh(offline.list)
      .then((response) => response.json())
      .catch(() => undefined);
    // The service worker or the browser's cache may have answered where the host now leads on.
    const address = !latest && (await newAddressOf("./"));
    if (address && !isBusy()) return location.replace(address);
    if (latest && book.keptBefore.length)
      return kept ? forgetOldAddresses() : keep("The renamed book could not be kept");
    // A worker answers for one spelling of the site's address, and this may be another.
    if (kept && latest) await navigator.serviceWorker.register(offline.worker);
    if (!latest || latest.edition === (kept || edition)) return;
    if (kept) await keep("The new edition could not be kept");
    // This page came from the browser's cache, and would mix its pages with the host's new ones.
    else reloadOnce();
  }
  renew().catch((error) => console.warn("Kept books cannot be read:", error));
  return element;
}
