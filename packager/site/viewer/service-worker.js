// Answers from the books that were kept offline. It stores nothing itself.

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
  const address = origin + pathname + (pathname.endsWith("/") ? PAGE : "");
  let shared;
  for (const cacheName of await caches.keys()) {
    const [owner, folder] = cacheName.split(" ");
    const kept = owner === "webpub" && (await caches.match(address, { cacheName }));
    if (!kept || !(await caches.match(origin + folder + PAGE, { cacheName }))) continue;
    // A kept book comes from one edition alone, and costs no data.
    if (pathname.startsWith(folder)) return inRange(kept, request.headers.get("Range"));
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
