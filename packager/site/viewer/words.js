// What a guided navigation document says in and about a comic's panels.
import { fragmentOf, many, pathOf } from "./hrefs.js";

export const nodesIn = (value) => many(value).filter((node) => node && typeof node === "object");
export const imageOf = (node) => (typeof node.imgref === "string" ? node.imgref : "");

function plain(value) {
  if (typeof value === "string") return value;
  return value
    ? plain(value.plain ?? value.text) || plain(value.ssml).replace(/<[^<>]*>/g, "")
    : "";
}

// Returns a function from the href of a page or a panel to its descriptions and its text.
export function wordsOf(guided) {
  const byHref = new Map();
  function collect(node, above) {
    const image = imageOf(node);
    // A balloon's words are those of its panel and of its page too.
    const places = new Set(
      image
        ? [...above.filter((each) => pathOf(each) === pathOf(image)), image, pathOf(image)]
        : above,
    );
    const lines = [
      { isDescription: true, words: plain(node.description) },
      { isDescription: false, words: plain(node.text) },
    ].filter(({ words }) => words);
    for (const place of lines.length ? places : [])
      byHref.set(place, [...(byHref.get(place) ?? []), ...lines]);
    for (const child of nodesIn(node.children)) collect(child, [...places]);
  }
  for (const node of nodesIn(guided)) collect(node, []);
  return Object.assign((href) => byHref.get(fragmentOf(href) ? href : pathOf(href)) ?? [], {
    exist: byHref.size > 0,
  });
}
