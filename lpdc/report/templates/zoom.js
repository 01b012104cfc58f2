// Chooses the time that the Gantt charts show. `data.levels` has the spans of each zoom level.

const when = document.getElementById("when");
const timelines = ["workers", "tasks"].map((name) => rowCharts.get(name));
let [level, span] = data.opening;

function zoomTo(newLevel, newSpan) {
  [level, span] = [newLevel, newSpan];
  const [begin, end] = span;
  for (const chart of timelines) Object.assign(chart, { signals: { begin, end }, limit: chart.page });
  if (!when) return;
  const spans = data.levels[level];
  const index = spans.findIndex(([start]) => start === begin);
  when.replaceChildren(...spans.map(([, , text], each) => new Option(text, each)));
  when.value = index;
  when.disabled = spans.length === 1;
  document.getElementById("earlier").disabled = index === 0;
  document.getElementById("later").disabled = index === spans.length - 1;
  for (const button of document.querySelectorAll("#zoom button")) {
    button.ariaPressed = button.value === level;
  }
}

function showSpan(newLevel, newSpan) {
  zoomTo(newLevel, newSpan);
  for (const chart of timelines) chart.show();
}

const spanAt = (name, step) => data.levels[name].findLast(([start]) => start <= step + 1e-3) ?? data.levels[name][0];

zoomTo(level, span);
if (when) {
  for (const button of document.querySelectorAll("#zoom button")) {
    button.onclick = () => showSpan(button.value, spanAt(button.value, span[0]));
  }
  const move = (by) => showSpan(level, data.levels[level][Number(when.value) + by]);
  when.onchange = () => move(0);
  document.getElementById("earlier").onclick = () => move(-1);
  document.getElementById("later").onclick = () => move(1);

  // A click on the axis zooms to the shortest span that holds that week or day.
  for (const chart of timelines) {
    chart.onTick = ({ start, end }) => {
      const holds = (name) => spanAt(name, start)[1] >= end - 1e-3;
      const closest = Object.keys(data.levels).findLast(holds);
      showSpan(closest, spanAt(closest, start));
    };
  }
}
