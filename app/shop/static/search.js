// Turns the shopper's state into search requests.

import { call, indexPath } from "./api.js";

export const PAGE_SIZE = 24;

let lastQuery;

export const categoryPath = (category) => (category ? category.split(" > ") : []);

const quote = (text) => `"${text.replaceAll(/["\\]/g, "\\$&")}"`;

export function filterFor({ category, min, max, rating, facets }, exceptField) {
  const anyOf = (field, values) =>
    `(${values.map((value) => `${quote(field)}:${quote(value)}`).join(" OR ")})`;
  const conditions = [
    ["category", category && anyOf("category", [category])],
    ["price", min !== null && `price >= ${min}`],
    ["price", max !== null && `price <= ${max}`],
    ["rating", rating !== null && `rating >= ${rating}`],
    ...[...facets].map(([field, values]) => [field, anyOf(field, values)]),
  ];
  return conditions.flatMap(([field, text]) => (text && field !== exceptField ? [text] : [])).join(" AND ");
}

export async function search(state, catalogue, signal) {
  const q = state.q;
  const depth = categoryPath(state.category).length;
  // A field that is in use is counted without its own filter, or its other values would vanish.
  const inUse = [...state.facets.keys(), ...((state.min ?? state.max) === null ? [] : ["price"])];
  const levels = Array.from({ length: catalogue.levels }, (_, level) => `category.lvl${level}`).slice(depth);
  const wanted = [...catalogue.facets, catalogue.hasPrice && "price", ...levels];
  const main = {
    q,
    filter: filterFor(state),
    facets: wanted.filter((field) => field && !inUse.includes(field)),
    sort: state.sort,
    offset: (state.page - 1) * PAGE_SIZE,
    limit: PAGE_SIZE,
    explain: Boolean(q.trim()),
    analytics: Boolean(q.trim()) && q !== lastQuery, // Filtering or sorting is not another search.
  };
  lastQuery = q;
  const searches = [
    main,
    ...inUse.map((field) => ({ q, filter: filterFor(state, field), facets: [field], limit: 0 })),
  ];
  const { results } = await call("POST", indexPath("multi-search"), { json: { searches }, signal });
  const merged = (part) => Object.assign({}, ...results.map((result) => result[part]));
  return { ...results[0], facets: merged("facets"), facet_stats: merged("facet_stats") };
}
