// Everything around the cards: heading, count and time, spelling advice, sorting and paging.

import { byId, fill, h } from "./dom.js";
import { counted, milliseconds } from "./format.js";
import { PAGE_SIZE, categoryPath } from "./search.js";
import { NO_FILTERS, hasFilters, linkTo, startOver } from "./state.js";

export const lastPage = (result) => Math.max(1, Math.ceil(result.total / PAGE_SIZE));

export function showSummary(state, catalogue, result) {
  const q = state.q.trim();
  const heading = q ? `Results for “${q}”` : (categoryPath(state.category).at(-1) ?? "All products");
  document.title = `${q || heading} · Gramcart`;
  fill(byId("heading"), heading);
  const page = state.page > 1 ? `, page ${state.page}` : "";
  fill(byId("status"), `${counted(result.total, "product")} in ${milliseconds(result.took_ms)}${page}`);
  fill(byId("advice"), advice(result));
  fill(byId("empty"), result.total === 0 && nothingFound(state));
  fill(byId("paging"), lastPage(result) > 1 && paging(state.page, lastPage(result)));
  showSorts(state, catalogue);
}

function advice({ did_you_mean: meant, relaxed, hits }) {
  return [
    meant && h("p", {}, "Did you mean ", h("a", linkTo({ q: meant }), meant), "?"),
    relaxed &&
      hits.length > 0 &&
      h("p", { class: "hint" }, "Few products match every word, so close matches are shown too."),
  ];
}

function nothingFound(state) {
  const [hint, action, changes] = hasFilters(state)
    ? ["The filters may be too narrow.", "Clear the filters", NO_FILTERS]
    : ["Try fewer or more general words.", "Browse all products", startOver()];
  const button = h("a", { class: "button", ...linkTo(changes) }, action);
  return h("div", { class: "message" }, h("h2", {}, "No products found"), h("p", {}, hint), button);
}

function showSorts(state, { sorts }) {
  const select = byId("sort");
  const offered = sorts.some(([sort]) => sort === state.sort) ? sorts : [...sorts, [state.sort, state.sort]];
  if (select.length !== offered.length)
    fill(
      select,
      offered.map(([value, name]) => h("option", { value }, name)),
    );
  select.value = state.sort;
}

function paging(current, last) {
  const toTop = () => {
    byId("heading").focus({ preventScroll: true });
    scrollTo(0, 0);
  };
  const link = (page, text, attributes) => h("a", { ...linkTo({ page }, toTop), ...attributes }, text);
  const pages = [...new Set([1, current - 1, current, current + 1, last])].filter(
    (page) => page >= 1 && page <= last,
  );
  return [
    current > 1 && link(current - 1, "‹", { rel: "prev", "aria-label": "Previous page" }),
    pages.map((page, n) => [
      page - pages[n - 1] > 1 && h("span", { "aria-hidden": "true" }, "…"),
      link(page, page.toLocaleString(), {
        "aria-label": `Page ${page}`,
        "aria-current": page === current && "page",
      }),
    ]),
    current < last && link(current + 1, "›", { rel: "next", "aria-label": "Next page" }),
  ];
}
