// What this catalogue offers to filter and sort by, learnt from one search for everything.

import { call, indexPath } from "./api.js";

const USUAL_FACETS = ["category", "brand", "color", "colour", "size", "in_stock", "tags"];
const NEVER_FACETS = /^(id|currency|category\..*|variants\..*)$/;
const MOST_FACETS = 8;
const SORTS = [
  ["price:asc", "Price: low to high"],
  ["price:desc", "Price: high to low"],
  ["popularity:desc", "Most popular"],
  ["rating:desc", "Best rated"],
];

let known;

export function describeCatalogue() {
  known ??= call("GET", indexPath("search?limit=0&facets=*&facet_limit=12&analytics=false")).then(describe);
  known.then(({ total }) => total || forgetCatalogue(), forgetCatalogue);
  return known;
}

export function forgetCatalogue() {
  known = undefined;
}

function describe({ total, facets, facet_stats: stats = {} }) {
  const values = (field) => Object.keys(facets[field] ?? {});
  const isNumber = (field) => Boolean(stats[field]);
  const groupsProducts = (field) =>
    values(field).length > 1 &&
    Math.max(...Object.values(facets[field])) > 2 &&
    values(field).every((v) => v.length < 40);
  const levels = Object.keys(facets).filter(
    (field) => /^category\.lvl\d+$/.test(field) && values(field).length,
  ).length;
  const usual = USUAL_FACETS.filter((field) => values(field).length && !(field === "category" && levels > 1));
  const others = Object.keys(facets).filter(
    (field) =>
      !USUAL_FACETS.includes(field) && !NEVER_FACETS.test(field) && !isNumber(field) && groupsProducts(field),
  );
  return {
    total,
    levels: levels > 1 ? levels : 0,
    departments: levels > 1 ? values("category.lvl0").slice(0, 8) : [],
    facets: [...usual, ...others].slice(0, MOST_FACETS),
    hasPrice: isNumber("price"),
    hasRating: isNumber("rating") && stats.rating.max <= 5,
    sorts: [
      ["", "Best match"],
      ...SORTS.filter(([sort]) => isNumber(sort.split(":")[0])),
      ["newest", "Newest"],
    ],
  };
}
