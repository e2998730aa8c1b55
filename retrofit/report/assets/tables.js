// A table that sorts by any column and shows its rows a page at a time.

const PAGE = 40;
const SHORT_TEXT = 26;
const collator = new Intl.Collator("en", { numeric: true });

// A cell is a string, a number {value, text} or a verdict {state, text}.
function cellKey(cell) {
  return typeof cell === "string" ? cell : "value" in cell ? cell.value : cell.text;
}

function cellContent(cell) {
  return typeof cell === "string" ? cell : "state" in cell ? badge(cell.state, cell.text) : cell.text;
}

function compare(first, second, direction) {
  const [firstBlank, secondBlank] = [first, second].map((key) => key === null || key === "");
  if (firstBlank || secondBlank) return firstBlank - secondBlank;
  const numbers = typeof first === "number" && typeof second === "number";
  return direction * (numbers ? first - second : collator.compare(first, second));
}

class SortedTable {
  // A column is {title, numeric, key(row), content(row)}. `decorate(tr, row)` adds a row's behaviour.
  constructor(columns, decorate = () => {}) {
    Object.assign(this, { columns, decorate, rows: [], sorted: null, direction: 1, shown: PAGE, printed: PAGE });
    this.headings = columns.map((column) => {
      const button = element("button", { type: "button", onclick: () => this.sortBy(column) }, column.title);
      return element("th", { scope: "col", class: column.numeric ? "numeric" : "" }, button);
    });
    this.body = element("tbody");
    this.count = element("span", { role: "status" });
    this.more = element("button", { type: "button", onclick: () => this.extend() }, "Show more");
    this.footer = element("p", { class: "table-footer" }, this.count, this.more);
    const table = element("table", {}, element("thead", {}, element("tr", {}, ...this.headings)), this.body);
    this.root = element("div", {}, element("div", { class: "scroller" }, table), this.footer);
  }

  sortBy(column) {
    this.direction = this.sorted === column ? -this.direction : column.numeric ? -1 : 1;
    this.sorted = column;
    this.headings.forEach((heading, index) => {
      if (this.columns[index] !== column) heading.removeAttribute("aria-sort");
      else heading.setAttribute("aria-sort", this.direction > 0 ? "ascending" : "descending");
    });
    this.fill(this.rows);
  }

  extend() {
    this.shown *= 3;
    this.fill(this.rows);
  }

  fill(rows) {
    this.rows = rows;
    const { sorted, direction } = this;
    const ordered = sorted ? [...rows].sort((a, b) => compare(sorted.key(a), sorted.key(b), direction)) : rows;
    const visible = ordered.slice(0, printing() ? Math.max(this.shown, this.printed) : this.shown);
    this.body.replaceChildren(...visible.map((row) => this.line(row)));
    this.more.hidden = visible.length === rows.length;
    this.footer.hidden = rows.length > 0 && rows.length <= PAGE;
    const [some, all] = [visible.length, rows.length].map((count) => count.toLocaleString("en"));
    this.count.textContent = rows.length ? `Showing ${some} of ${all} rows.` : "No rows match.";
  }

  line(row) {
    const cell = (column) => {
      const content = column.content(row);
      return element("td", { class: column.numeric ? "numeric" : content.length < SHORT_TEXT ? "short" : "" }, content);
    };
    const line = element("tr", {}, ...this.columns.map(cell));
    this.decorate(line, row);
    return line;
  }
}

function tableOf({ columns: titles, rows }, picks) {
  const columns = titles.map((title, index) => ({
    title,
    numeric: rows.some((row) => typeof row[index] === "object" && "value" in row[index]),
    key: (row) => cellKey(row[index]),
    content: (row) => cellContent(row[index]),
  }));
  return new SortedTable(columns, (line, [first]) => {
    if (!picks) return;
    const value = String(cellKey(first));
    line.classList.toggle("selected", state.get(picks) === value);
    line.classList.add("pickable");
    line.onclick = () => pick(picks, value);
    line.firstChild.replaceChildren(element("button", { type: "button", class: "link" }, cellContent(first)));
  });
}

function showTable(panel) {
  const content = variant(panel);
  panel.card.hidden = !content;
  if (!content) return;
  if (panel.shown !== content) {
    panel.shown = content;
    panel.table = tableOf(content, panel.picks);
    panel.content.replaceChildren(panel.table.root);
  }
  panel.table.fill(content.rows);
}
