// The links in a book's documents, whose sandbox lets them lead only to another such document.
import { h } from "./dom.js";
import { canonical, many, pathOf } from "./hrefs.js";

const XLINK = "http://www.w3.org/1999/xlink";
const SHOWN = /html|^(image|audio|video|text)\/|^application\/pdf/;

export const anchorAt = (target) => target?.closest?.("a[*|href], area[href]");

// Follows a link, unless `isLeftToFrame(link)`. Returns whether it did.
export function followAnchor(book, anchor, isLeftToFrame = () => false) {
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

export function listenToLinks(book, inner, isLeftToFrame) {
  // The sandbox opens no other window.
  for (const each of inner.querySelectorAll(":is(a, area, base)[target]"))
    each.removeAttribute("target");
  inner.addEventListener("click", (event) => {
    const anchor = anchorAt(event.target);
    if (anchor && followAnchor(book, anchor, isLeftToFrame)) event.preventDefault();
  });
}
