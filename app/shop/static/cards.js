// The grid of product cards.

import { merchandising } from "./admin/rules.js";
import { showDetails } from "./details.js";
import { byId, fill, h, highlighted } from "./dom.js";
import { asText, label } from "./format.js";
import * as parts from "./product.js";
import { categoryPath } from "./search.js";

const MOST_SWATCHES = 5;
const CONTEXT_CHARACTERS = 24;

export function showCards(hits, state) {
  const hasPictures = hits.some((hit) => parts.imageOf(parts.shownProduct(hit)));
  byId("hits").classList.toggle("text-only", !hasPictures);
  fill(
    byId("hits"),
    hits.map((hit) => card(hit, state, hasPictures)),
  );
}

function card(hit, state, hasPicture) {
  const product = parts.shownProduct(hit);
  const open = () => showDetails(hit, state);
  const frame = hasPicture && h("div", { class: "frame" }, parts.picture(product));
  const category = !hasPicture && categoryPath(asText([product.category].flat()[0])).at(-1);
  const explain = () => open().querySelector(".explanation").scrollIntoView({ block: "nearest" });
  const why = hit.explanation && h("button", { class: "link why", onclick: explain }, "Why this result?");
  return h(
    "li",
    { class: product.in_stock === false ? "card sold-out" : "card" },
    frame,
    h("p", { class: "brand" }, parts.marked(hit, "brand"), category && h("span", {}, category)),
    h(
      "h2",
      {},
      h("button", { "data-key": `open:${hit.id}`, onclick: open }, h("span", {}, parts.markedTitle(hit))),
    ),
    badges(hit, product),
    matchElsewhere(hit),
    !hit.by_meaning &&
      hit.missing?.length > 0 &&
      h("p", { class: "hint" }, "Missing: ", h("s", {}, hit.missing.join(" "))),
    h("div", { class: "line" }, parts.ratingLine(product), frame && colorChoices(hit.product, frame)),
    h("div", { class: "line last" }, parts.priceTag(product), why),
    merchandising(hit, state),
  );
}

function badges(hit, product) {
  const percent = parts.discount(product);
  return h(
    "p",
    { class: "badges" },
    hit.pinned && h("span", {}, "Featured"),
    hit.by_meaning && h("span", {}, "Related"),
    product.in_stock === false && h("span", {}, "Sold out"),
    percent > 0 && h("span", { class: "sale" }, `${percent}% off`),
  );
}

/** When the title does not show why a product matched, a few words of the field that does. */
function matchElsewhere(hit) {
  const [path, spans] = Object.entries(hit.highlights)[0] ?? [];
  if (!spans?.length || hit.highlights.title || hit.highlights.brand) return null;
  const steps = path.split(".");
  const characters = [...asText(steps.reduce((value, step) => value?.[step], hit.product))];
  const [start, end] = spans[0];
  const from = start > CONTEXT_CHARACTERS ? characters.lastIndexOf(" ", start - CONTEXT_CHARACTERS) + 1 : 0;
  const excerpt = highlighted(characters.slice(from).join(""), [[start - from, end - from]]);
  const field = label(steps.findLast((step) => !/^\d+$/.test(step)) ?? path);
  return h("p", { class: "hint excerpt" }, `${field}: `, from > 0 && "…", excerpt);
}

function colorChoices(product, frame) {
  const byColor = new Map(parts.variantsOf(product).map((variant) => [parts.colorOf(variant), variant]));
  const choices = [...byColor].filter(([color]) => parts.swatch(color)).slice(0, MOST_SWATCHES);
  const choice = ([color, variant]) => {
    const onclick = () => fill(frame, parts.picture({ ...product, ...variant }));
    // Not a tab stop: the details have the same choice, and five stops a card would bury the next product.
    return h(
      "button",
      { tabindex: -1, title: color, "aria-label": `Show in ${color}`, onclick },
      parts.swatch(color),
    );
  };
  return choices.length > 1 && h("p", { class: "colors" }, choices.map(choice));
}
