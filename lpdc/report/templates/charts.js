// Draws the charts that lpdc.report.charts specifies, a block of rows at a time.

const data = JSON.parse(document.getElementById("charts").textContent);
const { specs, rows, curves } = data;
const BLOCK = 660; // pixels of rows under one axis; a block is never split over two printed pages
const tooltip = document.getElementById("tooltip");
const compiled = new Map();

function showTip(_handler, event, _item, text) {
  tooltip.hidden = !text;
  if (!text) return;
  tooltip.textContent = text;
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  const below = event.clientY + 16 + height < innerHeight;
  tooltip.style.left = `${Math.max(8, Math.min(event.clientX + 12, innerWidth - width - 24))}px`;
  tooltip.style.top = `${below ? event.clientY + 16 : event.clientY - height - 8}px`;
}

const OPTIONS = { renderer: "svg", actions: false, defaultStyle: false, tooltip: showTip };

// Compiling Vega-Lite to Vega takes longer than drawing, so each chart is compiled once.
async function draw(name, container, values, { height, signals = {} } = {}) {
  if (!compiled.has(name)) {
    const quiet = { ...OPTIONS, logLevel: 1 }; // it has no data yet, which Vega would warn of
    compiled.set(name, vegaEmbed(document.createElement("div"), specs[name], quiet));
  }
  const spec = structuredClone((await compiled.get(name)).vgSpec);
  spec.data.find((each) => each.name === "rows").values = structuredClone(values);
  spec.height = height ?? spec.height;
  for (const each of spec.signals ?? []) each.value = signals[each.name] ?? each.value;
  return vegaEmbed(container, spec, OPTIONS);
}

// The page is marked busy while it draws, for screen readers and for tests.
let drawing = 0;
async function busy(work) {
  drawing += 1;
  document.body.ariaBusy = true;
  await work();
  drawing -= 1;
  document.body.ariaBusy = drawing > 0;
}

const comparable = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

// In a row that is shown for one of its bars, the other bars recede.
function dimOtherWork(row, query) {
  if (!row.marks || comparable(`${row.label}\n${row.aside}`).includes(query)) return row;
  const isOther = (mark) => mark.kind === "work" && !comparable(mark.tip).includes(query);
  return { ...row, marks: row.marks.map((mark) => ({ ...mark, dim: isOther(mark) })) };
}

// As `within` in lpdc.report.sections.schedule.
const overlaps = ({ start, end }, shown) => (end > start ? start < shown.end && end > shown.begin : shown.begin < start && start <= shown.end);
const isActive = (row, shown) => row.marks.some((mark) => !["window", "horizon"].includes(mark.kind) && overlaps(mark, shown));

class RowChart {
  constructor(element) {
    this.element = element;
    this.name = element.dataset.rows;
    this.limit = this.page = Number(element.dataset.page);
    this.query = "";
    this.signals = {};
    this.views = [];
    element.querySelector(".more").onclick = () => this.show({ limit: this.limit + this.page });
    element.querySelector(".all").onclick = () => this.show({ limit: Infinity });
  }

  show(settings = {}) {
    Object.assign(this, settings);
    const query = comparable(this.query.trim());
    const matching = rows[this.name].filter((row) => comparable(row.terms).includes(query));
    const current = this.name === "tasks" ? matching.filter((row) => isActive(row, this.signals)) : matching;
    const shown = current.slice(0, this.limit).map((row) => dimOtherWork(this.cropped(row), query));
    this.report(shown.length, current.length, matching.length);
    return busy(() => this.drawBlocks(shown));
  }

  // The chart would leave these marks out too, but only after working through them.
  cropped(row) {
    const { begin, end } = this.signals;
    if (!end) return row;
    return { ...row, marks: row.marks.filter((mark) => mark.end >= begin && mark.start <= end) };
  }

  report(shown, current, matching) {
    const { noun } = this.element.dataset;
    const [total, query] = [rows[this.name].length, this.query.trim()];
    const n = (amount) => amount.toLocaleString("en");
    const sentences = [
      query && `${n(matching)} of ${n(total)} ${noun} match “${query}”.`,
      shown < current && `Showing ${n(shown)} of ${n(current)}${query ? "" : ` ${noun}`}.`,
      current < matching && `${n(matching - current)} more at other times.`,
    ];
    const status = total ? sentences.filter(Boolean).join(" ") : `There are no ${noun}.`;
    this.element.querySelector("[role=status]").textContent = status;
    for (const button of this.element.querySelectorAll("button")) button.hidden = shown === current;
  }

  async drawBlocks(shown) {
    const previous = this.views;
    const views = (this.views = []);
    const pitch = specs[this.name].height;
    const size = Math.ceil(shown.length / Math.max(Math.round((shown.length * pitch) / BLOCK), 1));
    const blocks = [];
    for (let start = 0; start < shown.length && views === this.views; start += size) {
      const part = shown.slice(start, start + size);
      blocks.push(document.createElement("div"));
      const drawn = await draw(this.name, blocks.at(-1), part, { height: part.length * pitch, signals: this.signals });
      drawn.view.addEventListener("click", (_, item) => item?.mark.name === "ticks_marks" && this.onTick?.(item.datum));
      views.push(drawn);
    }
    // A later call may have taken over meanwhile.
    if (views === this.views) this.element.querySelector(".blocks").replaceChildren(...blocks);
    for (const view of previous) view.finalize();
  }
}

const rowCharts = new Map();
for (const element of document.querySelectorAll(".row-chart")) {
  rowCharts.set(element.dataset.rows, new RowChart(element));
}

function onceTypingPauses(input, action) {
  let timer;
  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(action, 150);
  });
}

for (const input of document.querySelectorAll("[data-filters]")) {
  const filtered = input.dataset.filters.split(" ").map((name) => rowCharts.get(name));
  onceTypingPauses(input, () => {
    for (const each of filtered) each.show({ query: input.value, limit: each.page });
  });
}

async function drawOpenCurves() {
  for (const [index, element] of document.querySelectorAll(".curve").entries()) {
    if (element.hasChildNodes() || element.closest("details:not([open])")) continue;
    const reach = Math.max(...curves[index].map((mark) => mark.x));
    await draw("curve", element, curves[index], { signals: { reach } });
  }
}
document.querySelector("#curves details")?.addEventListener("toggle", () => busy(drawOpenCurves));
addEventListener("scroll", () => (tooltip.hidden = true));

async function drawAll() {
  for (const each of rowCharts.values()) {
    await new Promise((resume) => setTimeout(resume)); // lets the browser show what is there
    await each.show();
  }
  await drawOpenCurves();
}
