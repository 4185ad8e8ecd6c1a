// Readium's web toolkit, bundled for a page of the tests.
import { EpubNavigator } from "@readium/navigator";
import { HttpFetcher, Manifest, Publication } from "@readium/shared";

window.parse = (json) => {
  const manifest = Manifest.deserialize(json);
  return (
    manifest && {
      order: manifest.readingOrder.items.map((link) => link.href),
      direction: manifest.metadata.effectiveReadingProgression,
    }
  );
};

const shownText = () =>
  [...document.querySelectorAll("iframe")]
    .filter((frame) => frame.style.visibility !== "hidden")
    .map((frame) => frame.contentDocument.body.textContent)
    .join("");

// Opens a publication and follows its last toc link. Returns what was shown before and after.
window.openAndFollow = async (address) => {
  const manifest = Manifest.deserialize(await (await fetch(address)).json());
  manifest.setSelfLink(address);
  const publication = new Publication({ manifest, fetcher: new HttpFetcher(undefined, address) });
  const navigator = new EpubNavigator(document.querySelector("div"), publication, {});
  await navigator.load();
  const before = shownText();
  const link = manifest.toc.items.at(-1);
  const isDone = await new Promise((resolve) => navigator.goLink(link, false, resolve));
  return { before, isDone, after: shownText(), href: navigator.currentLocator.href };
};
