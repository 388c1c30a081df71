// Makes each overview sortable and searchable. The page is complete without this.
const FEWEST_SEARCHED = 10, FEWEST_SCROLLED = 25;
const collator = new Intl.Collator(undefined, { numeric: true });

function figureIn(cell) {
  return parseFloat(cell.textContent.replaceAll(",", ""));
}

function sortBy(heading, body, rows) {
  const column = heading.cellIndex, isText = heading.classList.contains("text");
  const before = heading.getAttribute("aria-sort");
  const rising = before ? before === "descending" : isText;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", rising ? "ascending" : "descending");
  const keyed = rows.map(row => [isText ? row.cells[column].textContent : figureIn(row.cells[column]), row]);
  const compare = isText ? collator.compare : (a, b) => a - b;
  // A cell with no figure goes last either way.
  keyed.sort(([a], [b]) => Number.isNaN(a) - Number.isNaN(b) || (rising ? compare(a, b) : compare(b, a)));
  body.replaceChildren();
  for (const [, row] of keyed) body.append(row);
}

function addSearch(overview, rows) {
  const box = Object.assign(document.createElement("div"), { className: "search" });
  const input = Object.assign(document.createElement("input"), { type: "search", placeholder: "Find a series" });
  const count = document.createElement("output");
  input.setAttribute("aria-label", input.placeholder);
  input.addEventListener("input", () => {
    const words = input.value.toLowerCase().split(/\s+/);
    for (const row of rows) row.hidden = !words.every(word => row.cells[0].textContent.toLowerCase().includes(word));
    const shown = rows.filter(row => !row.hidden).length;
    count.value = shown < rows.length ? `${shown} of ${rows.length} rows match "${input.value}"` : "";
  });
  box.append(input, count);
  overview.before(box);
}

function unfold(element) {
  for (; element; element = element.parentElement.closest("details")) element.open = true;
}

for (const overview of document.querySelectorAll(".overview")) {
  const body = overview.querySelector("tbody"), rows = [...body.rows];
  for (const heading of overview.querySelectorAll("thead th")) {
    const button = Object.assign(document.createElement("button"), { textContent: heading.textContent });
    heading.replaceChildren(button);
    heading.addEventListener("click", () => sortBy(heading, body, rows));
  }
  if (rows.length >= FEWEST_SEARCHED) addSearch(overview, rows);
  overview.classList.toggle("long", rows.length >= FEWEST_SCROLLED);
  body.addEventListener("click", event => event.target.hash && unfold(document.querySelector(event.target.hash)));
}
