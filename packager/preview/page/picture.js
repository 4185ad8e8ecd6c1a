import { isRemote, nameOf, pathOf } from "./book.js";
import { h } from "./dom.js";

// A page's image, or a notice in its place if it cannot be shown.
export function picture(link) {
  const notice = (words) =>
    h("div", { class: "broken", role: "img", "aria-label": words }, h("b", {}, words), nameOf(link));
  if (isRemote(link.href)) return notice("Remote file");
  const common = { src: `/${pathOf(link.href)}`, onerror: () => shown.replaceWith(notice("Broken")) };
  const shown = link.type?.startsWith("video/")
    ? h("video", { ...common, controls: "", preload: "metadata" })
    : h("img", { ...common, alt: nameOf(link), decoding: "async" });
  return shown;
}

export const ratioOf = (link) => (link.width && link.height ? link.width / link.height : 2 / 3);
