// What the shopper has asked for. The URL is its only store, so reloading, sharing and Back all work.

const FACET_PREFIX = "f.";
const LAST_PAGE = 100_000;
const listeners = [];
let isTyping = false;

export const index =
  new URLSearchParams(location.search).get("index") || document.documentElement.dataset.index;

export const NO_FILTERS = { category: "", min: null, max: null, rating: null, facets: new Map() };

export function currentState() {
  const params = new URLSearchParams(location.search);
  const number = (name) =>
    Number.isFinite(parseFloat(params.get(name))) ? parseFloat(params.get(name)) : null;
  const facetKeys = [...params.keys()].filter((key) => key.startsWith(FACET_PREFIX));
  return {
    q: params.get("q") ?? "",
    sort: params.get("sort") ?? "",
    page: Math.min(Math.max(1, Math.floor(number("page"))), LAST_PAGE),
    category: params.get("category") ?? "",
    min: number("min"),
    max: number("max"),
    rating: number("rating"),
    facets: new Map(facetKeys.map((key) => [key.slice(FACET_PREFIX.length), params.getAll(key)])),
  };
}

/** The address of the current state with some changes. Any change leads to the first page, unless it names one. */
export function urlFor(changes) {
  const { facets, page, ...plain } = { ...currentState(), page: 1, ...changes };
  const params = new URLSearchParams(index === document.documentElement.dataset.index ? {} : { index });
  for (const [name, value] of Object.entries(plain))
    if (value !== "" && value !== null) params.set(name, value);
  for (const [field, values] of facets)
    for (const value of values) params.append(FACET_PREFIX + field, value);
  if (page > 1) params.set("page", page);
  return location.pathname + (params.size ? `?${params}` : "");
}

/** A run of keystrokes makes one entry in the history. */
export function go(changes, { typing = false, replace = false } = {}) {
  const url = urlFor(changes);
  if (url !== location.pathname + location.search) {
    history[replace || (typing && isTyping) ? "replaceState" : "pushState"](null, "", url);
    refresh();
  }
  isTyping = typing;
}

/** Attributes for a real link to another state, which a plain click follows without loading the page. */
export function linkTo(changes, then) {
  const onclick = (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go(changes);
    then?.();
  };
  return { href: urlFor(changes), onclick };
}

export const startOver = (changes) => ({ ...NO_FILTERS, q: "", sort: "", ...changes });

export function toggleFacet(field, value) {
  const { facets } = currentState();
  const chosen = facets.get(field) ?? [];
  facets.set(field, chosen.includes(value) ? chosen.filter((other) => other !== value) : [...chosen, value]);
  go({ facets });
}

export const hasFilters = ({ category, min, max, rating, facets }) =>
  Boolean(category || facets.size) || [min, max, rating].some((bound) => bound !== null);

export const onChange = (listener) => listeners.push(listener);

export function refresh() {
  for (const listener of listeners) listener(currentState());
}

addEventListener("popstate", () => {
  isTyping = false;
  refresh();
});
