"use strict";

// Each row is a tbody of its own, so its dimensions move with it.
function sortBy(table, heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  table.querySelectorAll("[aria-sort]").forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const compare = (first, second) => {
    const [a, b] = [first, second].map((body) => body.rows[0].cells[heading.cellIndex]);
    const [aHasNumber, bHasNumber] = [a, b].map((cell) => "value" in cell.dataset);
    if (aHasNumber !== bHasNumber) return aHasNumber ? -1 : 1; // cells without a number stay last
    if (aHasNumber) return sign * (a.dataset.value - b.dataset.value);
    return sign * a.textContent.localeCompare(b.textContent, "en", { numeric: true });
  };
  [...table.tBodies].sort(compare).forEach((body) => table.insertBefore(body, table.tFoot));
}

function toggleDimensions(opener) {
  const opening = opener.getAttribute("aria-expanded") === "false";
  opener.setAttribute("aria-expanded", opening);
  opener.closest("tbody").querySelectorAll(".detail").forEach((row) => (row.hidden = !opening));
}

document.addEventListener("click", ({ target }) => {
  const heading = target.closest(".sortable th[scope]");
  const opener = target.closest("tr")?.querySelector(".opener");
  if (heading) sortBy(heading.closest("table"), heading);
  else if (opener) toggleDimensions(opener);
});
