// Lays out the rotas that lpdc.report.sections.rotas makes, and prints them without the report.

const [person, week, sheets] = ["rota-person", "rota-week", "sheets"].map((id) => document.getElementById(id));

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children.filter(Boolean));
  return made;
}

function rotaCell([title, entries, off]) {
  const work = entries.map(([time, task, note]) =>
    element("p", "entry", time && element("span", "time", time), element("b", "", task), element("span", "muted", note)),
  );
  const empty = element("p", "muted", off || "Nothing planned");
  const heading = title && element("p", "label", title);
  return element("div", off && !work.length ? "off" : "", heading, ...(work.length ? work : [empty]));
}

const hasWork = (cells) => cells.some(([, entries]) => entries.length);

function rotaSheet([name, weeks]) {
  const chosen = week.value === "all" ? [weeks.findIndex(hasWork), weeks.findLastIndex(hasWork)] : [week.value, week.value];
  const columns = Math.max(...weeks.map((cells) => cells.length));
  const lines = weeks.flatMap((cells, index) => {
    if (index < chosen[0] || index > chosen[1]) return [];
    const line = element("div", "line", element("h4", "", data.rotas.weeks[index].replace(" (", "\n").replace(")", "")), ...cells.map(rotaCell));
    if (index === 0) line.children[1].style.gridColumnStart = 2 + columns - cells.length; // it begins in mid-week
    return [line];
  });
  const heading = element("div", "heading chart-title", element("h3", "", name), element("p", "key", sheets.dataset.source));
  const sheet = element("article", "rota", heading, ...(lines.length ? lines : [element("p", "muted", "Nothing planned")]));
  sheet.style.setProperty("--days", columns);
  return sheet;
}

function showRotas() {
  const { people } = data.rotas;
  sheets.replaceChildren(...(person.value === "all" ? people : [people[person.value]]).map(rotaSheet));
}

if (data.rotas.by_day || data.rotas.weeks.length > 26) week.value = 0;
person.onchange = week.onchange = showRotas;
showRotas();

document.getElementById("print-rota").onclick = () => {
  document.body.classList.add("rotas-only");
  print();
};
addEventListener("afterprint", () => document.body.classList.remove("rotas-only"));
