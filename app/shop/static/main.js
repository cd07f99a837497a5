// The page's one loop: the state changes, a search runs, and every part is redrawn from its result.

import { startAdmin } from "./admin/panel.js";
import { newestOnly } from "./api.js";
import { showCards } from "./cards.js";
import { describeCatalogue } from "./catalogue.js";
import { byId, keepingFocus } from "./dom.js";
import { showFilters } from "./facets.js";
import { clearProblem, showNoProducts, showProblem } from "./problems.js";
import { lastPage, showSummary } from "./results.js";
import { search } from "./search.js";
import { startSearchBox } from "./searchbox.js";
import { go, onChange, refresh, startOver, urlFor } from "./state.js";
import { showStorefront } from "./storefront.js";

const run = newestOnly();

function update(state) {
  byId("results").ariaBusy = true;
  const load = async (signal) => {
    const catalogue = await describeCatalogue();
    return [catalogue, await search(state, catalogue, signal)];
  };
  run(load, (loaded) => keepingFocus(() => show(state, ...loaded), byId("heading")), showProblem);
}

function show(state, catalogue, result) {
  if (catalogue.total === 0) return showNoProducts();
  if (state.page > lastPage(result)) return go({ page: lastPage(result) }, { replace: true });
  clearProblem();
  showStorefront(state, catalogue);
  showSummary(state, catalogue, result);
  showFilters(state, catalogue, result);
  showCards(result.hits, state);
  byId("results").ariaBusy = false;
}

byId("home").href = urlFor(startOver());
byId("sort").addEventListener("change", ({ target }) => go({ sort: target.value }));
byId("toggle-filters").addEventListener("click", ({ target }) => {
  target.ariaExpanded = byId("filters").classList.toggle("open");
});
for (const dialog of document.querySelectorAll("dialog")) {
  dialog.addEventListener("mousedown", ({ target }) => target === dialog && dialog.close()); // On the backdrop.
}
startSearchBox();
startAdmin();
onChange(update);
refresh();
