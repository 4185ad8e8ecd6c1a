"use strict";
{
const modules = {};
modules["site/viewer/hrefs.js"] = (() => {
// Reading the manifest's hrefs and their fragments.

const many = (value) => (value === undefined || value === null ? [] : [value].flat());
const pathOf = (href) => href.split(/[#?]/)[0];
const fragmentOf = (href) => href.split("#")[1] ?? "";
const isRemote = (href) => /^([a-z][a-z0-9+.-]*:|\/\/)/i.test(href);

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text; // A lone "%" stands for itself.
  }
}

// A URL's path as the site itself spells it. People and hosts write "(" where we write "%28".
const canonical = (path) =>
  path.replace(/%([\da-f]{2})|[^\w.~/-]/gi, (found, escaped) => {
    const code = escaped ? Number.parseInt(escaped, 16) : found.charCodeAt(0);
    const plain = String.fromCharCode(code);
    return /[\w.~-]/.test(plain) ? plain : `%${code.toString(16).toUpperCase().padStart(2, "0")}`;
  });

const nameOf = (link) => link.title || decoded(pathOf(link.href));

// Of "71.5", "1:11.5" or "0:01:11.5".
const secondsIn = (time) =>
  time.split(":").reduce((seconds, part) => seconds * 60 + Number(part), 0) || 0;
const startOf = (fragment) =>
  secondsIn(fragment.match(/(?:^|&)t=(?:npt:)?([\d:.]+)/)?.[1] ?? "0");

function clock(seconds) {
  const whole = Math.floor(seconds);
  const pad = (number) => String(number).padStart(2, "0");
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  return `${hours ? `${hours}:${pad(minutes)}` : minutes}:${pad(whole % 60)}`;
}

// The region of an href in the pixels of its page, if it has one. A polygon gives its bounds.
function regionOf(href, page) {
  const match = decoded(fragmentOf(href)).match(
    /^(xywh|xyn?|points)=(pixel:|percent:)?([-\d.,\s]+)$/,
  );
  if (!match) return undefined;
  const scale = match[2] === "percent:" ? [page.width / 100, page.height / 100] : [1, 1];
  const numbers = match[3].split(/[,\s]+/).map((number, at) => number * scale[at % 2]);
  let [x, y, width, height] = numbers;
  if (match[1] !== "xywh") {
    const [xs, ys] = [0, 1].map((side) => numbers.filter((_, at) => at % 2 === side));
    [x, y] = [Math.min(...xs), Math.min(...ys)];
    [width, height] = [Math.max(...xs) - x, Math.max(...ys) - y];
  }
  return width > 0 && height > 0 ? { x, y, width, height } : undefined;
}
return { many, pathOf, fragmentOf, isRemote, decoded, canonical, nameOf, secondsIn, startOf, clock, regionOf };
})();
modules["site/viewer/service-worker.js"] = (() => {
// Answers from the books that were kept offline. It stores nothing itself.
const { canonical } = modules["site/viewer/hrefs.js"];

const PAGE = "index.html";
const PATIENCE_MS = 3000;

self.addEventListener("install", () => self.skipWaiting());
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));
self.addEventListener("fetch", (event) => {
  const { method, cache, url } = event.request;
  if (method === "GET" && cache !== "no-store" && url.startsWith(self.registration.scope))
    event.respondWith(answer(event.request));
});

async function answer(request) {
  const { origin, pathname } = new URL(request.url);
  const path = canonical(pathname) + (pathname.endsWith("/") ? PAGE : "");
  let shared;
  for (const cacheName of await caches.keys()) {
    const [owner, folder] = cacheName.split(" ");
    const kept =
      owner === "webpub" && (await caches.match(origin + speltLike(folder, path), { cacheName }));
    if (!kept || !(await caches.match(origin + folder + PAGE, { cacheName }))) continue;
    // A kept book comes from one edition alone, and costs no data.
    if (path.startsWith(canonical(folder))) return inRange(kept, request.headers.get("Range"));
    shared = kept;
  }
  if (!shared) return fetch(request);
  // The shelf and the reader that all books share come from the host, if that answers.
  const patience = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, shared));
  return Promise.race([
    fetch(request).then(
      (response) => (response.status < 500 ? response : shared),
      () => shared,
    ),
    patience,
  ]);
}

// A canonical path, with the start that it shares with `folder` spelt as that is.
function speltLike(folder, path) {
  const [own, steps] = [folder.split("/"), path.split("/")];
  const shared = own.findIndex((step, at) => canonical(step) !== steps[at]);
  return steps.map((step, at) => (at < shared ? own[at] : step)).join("/");
}

// Audio cannot seek unless ranges are answered.
async function inRange(response, range) {
  const [, first, last] = range?.match(/^bytes=(\d*)-(\d*)$/) ?? [];
  if (!first && !last) return response;
  const whole = await response.blob();
  const start = first ? Number(first) : Math.max(whole.size - last, 0);
  const end = first && last ? Math.min(Number(last) + 1, whole.size) : whole.size;
  if (start >= end)
    return new Response(null, {
      status: 416,
      headers: { "Content-Range": `bytes */${whole.size}` },
    });
  const headers = {
    "Accept-Ranges": "bytes",
    "Content-Length": end - start,
    "Content-Range": `bytes ${start}-${end - 1}/${whole.size}`,
    "Content-Type": response.headers.get("Content-Type"),
  };
  return new Response(whole.slice(start, end), { status: 206, headers });
}
return {  };
})();
}
