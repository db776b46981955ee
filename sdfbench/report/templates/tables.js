// Adds sorting to tables, and a filter to the longer ones. Missing values always sort last.
"use strict";
for (const table of document.querySelectorAll("table")) {
  const body = table.tBodies[0], rows = [...body.rows], heads = [...table.tHead.rows[0].cells];
  if (rows.length < 2) continue;
  heads.forEach((head, column) => {
    const numeric = head.classList.contains("number"), button = document.createElement("button");
    const key = (row) => {
      const text = row.cells[column].textContent;
      return numeric ? parseFloat(text.replace(/^<.*/, "0").replace(/^[(\[]|,(?=\d)/g, "")) : text;
    };
    button.setAttribute("aria-label", `Sort by ${head.textContent || "name"}`);
    if (!head.querySelector("a")) button.append(...head.childNodes);
    head.append(button);
    button.addEventListener("click", () => {
      const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      heads.forEach((other) => other.removeAttribute("aria-sort"));
      head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      body.append(...[...rows].sort((first, second) => {
        const a = key(first), b = key(second);
        return numeric ? isNaN(a) - isNaN(b) || sign * (a - b) : sign * a.localeCompare(b);
      }));
    });
  });
  if (rows.length < 15 && !table.hasAttribute("data-filtered")) continue;
  const filter = Object.assign(document.createElement("input"), { type: "search", placeholder: table.querySelector("[data-keywords]") ? "Filter by name or family" : "Filter rows" });
  filter.setAttribute("aria-label", "Filter rows");
  // A row is found by its name, its keywords and the words that sort it, and not by the rivals it names.
  const rivals = /^(beaten by|beats|leader)$/;
  const searched = heads.flatMap((head, column) =>
    head.matches(".names, .word") && !rivals.test(head.textContent) ? [column] : []);
  const apply = () => {
    const wanted = filter.value.trim().toLowerCase();
    for (const row of rows) {
      const words = [row.dataset.keywords ?? "", ...searched.map((column) => row.cells[column].textContent)];
      row.hidden = !words.some((text) => text.toLowerCase().includes(wanted));
    }
  };
  // After Back, a browser forgets the text or restores it without an event.
  const place = `filter ${[...document.querySelectorAll("table")].indexOf(table)}`;
  filter.value = history.state?.[place] ?? "";
  filter.addEventListener("input", () => {
    apply();
    history.replaceState({ ...history.state, [place]: filter.value }, "");
  });
  addEventListener("pageshow", () => setTimeout(apply));
  table.parentElement.before(filter);
  apply();
}
