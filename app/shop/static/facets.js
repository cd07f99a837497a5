// The filters beside the results, and the chips that show which are in use.

import { byId, fill, h } from "./dom.js";
import { facetValues } from "./facet-values.js";
import { label, valueLabel } from "./format.js";
import { priceRange } from "./price-range.js";
import { stars } from "./product.js";
import { categoryPath } from "./search.js";
import { NO_FILTERS, go, linkTo, toggleFacet } from "./state.js";

const RATINGS = [4.5, 4, 3];
const groups = new Map();

export function showFilters(state, catalogue, result) {
  const lists = [...new Set([...catalogue.facets, ...state.facets.keys()])].map((field) => [
    field,
    facetValues(field, state, result.facets[field] ?? {}),
  ]);
  const hasResults = result.total > 0;
  const shown = [
    ["category", catalogue.levels > 0 && categoryTree(state, result)],
    ["price", catalogue.hasPrice && priceRange(state, result.facet_stats.price)],
    ...lists,
    ["rating", catalogue.hasRating && hasResults && ratings(state)],
  ].flatMap(([field, content]) => (content ? [group(field, content)] : []));
  const panel = byId("filters");
  // Groups stay in the page where they can: moving one would interrupt typing or dragging inside it.
  for (const old of [...panel.children]) if (!shown.includes(old)) old.remove();
  shown.forEach(
    (section, n) => panel.children[n] === section || panel.insertBefore(section, panel.children[n]),
  );
  fill(byId("chips"), chips(state));
}

function group(field, content) {
  if (!groups.has(field)) {
    const name = field === "in_stock" ? "Availability" : label(field);
    groups.set(field, h("details", { open: true, "aria-label": name }, h("summary", {}, name), h("div")));
  }
  const section = groups.get(field);
  if (section.lastChild !== content) section.lastChild.replaceWith(content);
  return section;
}

function categoryTree(state, result) {
  const path = categoryPath(state.category);
  const row = (category, count) => {
    const steps = categoryPath(category);
    const attributes = {
      "data-key": `category:${category}`,
      "aria-current": category === state.category && "true",
    };
    const link = h(
      "a",
      { ...linkTo({ category }), ...attributes },
      h("span", {}, steps.at(-1) ?? "All categories"),
    );
    if (count) link.append(h("span", { class: "count" }, count.toLocaleString()));
    return h("li", { "--depth": steps.length - (path.length ? 0 : 1) }, link);
  };
  const above = path.length ? ["", ...path.map((_, n) => path.slice(0, n + 1).join(" > "))] : [];
  const below = subcategories(state.category, result.facets);
  const rows = [...above.map((category) => row(category)), ...below.map((entry) => row(...entry))];
  return rows.length > 0 && h("ul", { class: "tree" }, rows);
}

/** An only child is no choice, so its own children come with it. */
function subcategories(parent, facets) {
  const counts = Object.entries(facets[`category.lvl${categoryPath(parent).length}`] ?? {});
  const children = counts.filter(
    ([child]) => !parent || child.toLowerCase().startsWith(`${parent.toLowerCase()} > `),
  );
  return children.length === 1 ? [...children, ...subcategories(children[0][0], facets)] : children;
}

function ratings(state) {
  const row = (rating) => {
    const onchange = () => go({ rating: rating === state.rating ? null : rating });
    const box = h("input", {
      type: "checkbox",
      checked: rating === state.rating,
      "data-key": `stars:${rating}`,
      onchange,
    });
    return h("li", {}, h("label", {}, box, stars(rating), "and up"));
  };
  return h("ul", {}, RATINGS.map(row));
}

function chips({ category, min, max, rating, facets }) {
  const chip = (text, onclick) =>
    h("li", {}, h("button", { "aria-label": `Remove filter: ${text}`, onclick }, text));
  const all = [
    category && chip(categoryPath(category).at(-1), () => go({ category: "" })),
    min !== null && chip(`Price from ${min.toLocaleString()}`, () => go({ min: null })),
    max !== null && chip(`Price up to ${max.toLocaleString()}`, () => go({ max: null })),
    rating !== null && chip(`${rating} stars and up`, () => go({ rating: null })),
    ...[...facets].flatMap(([field, values]) =>
      values.map((value) => chip(valueLabel(field, value), () => toggleFacet(field, value))),
    ),
  ].filter(Boolean);
  return [all, all.length > 1 && h("li", {}, h("a", linkTo(NO_FILTERS), "Clear all"))];
}
