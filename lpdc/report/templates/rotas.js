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

const hasWork = ([, , , cells]) => cells.some(([, entries]) => entries.length);

function rotaSheet([name, all]) {
  const chosen =
    week.value === "all"
      ? all.slice(Math.max(all.findIndex(hasWork), 0), all.findLastIndex(hasWork) + 1)
      : all.filter(([first, last]) => first <= week.value && week.value <= last);
  const columns = Math.max(1, ...all.map(([, , , cells]) => cells.length));
  const lines = chosen.map(([first, , text, cells]) => {
    const title = data.rotas.by_day ? text.replace(" (", "\n").replace(")", "") : text;
    const line = element("div", "line", element("h4", "", title), ...cells.map(rotaCell));
    if (first === 0) line.children[1].style.gridColumnStart = 2 + columns - cells.length; // it may begin in mid-week
    return line;
  });
  const heading = element("div", "heading chart-title", element("h3", "", name), element("p", "key", sheets.dataset.source));
  const sheet = element("article", "rota", heading, ...(lines.length ? lines : [element("p", "muted", "Nothing planned")]));
  sheet.style.setProperty("--days", columns);
  sheet.style.setProperty("--heading", data.rotas.by_day ? "110px" : "280px");
  return sheet;
}

function showRotas() {
  const { people } = data.rotas;
  sheets.replaceChildren(...(person.value === "all" ? people : [people[person.value]]).map(rotaSheet));
}

if (data.rotas.by_day) week.value = 0;
person.onchange = week.onchange = showRotas;
showRotas();

document.getElementById("print-rota").onclick = () => {
  document.body.classList.add("rotas-only");
  print();
};
addEventListener("afterprint", () => document.body.classList.remove("rotas-only"));
