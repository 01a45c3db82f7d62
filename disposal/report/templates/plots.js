// What the explorer and the map share: unpacking, and the look of a chart.
const CONFIG = { responsive: true, displaylogo: false, modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]] };
const GREY = "#8a8a8a";

function unpacked(id) {
  const text = atob(document.getElementById(id).textContent);
  const bytes = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

async function start(show) {
  const [library, data] = await Promise.all([unpacked("library"), unpacked("data")]);
  document.head.append(element("script", library));
  // Until here the page is the one that a reader without scripts gets.
  document.body.classList.add("live");
  await show(JSON.parse(data));
  document.body.dataset.ready = "yes";
}

function element(tag, text = "", properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

// plotly reads a few HTML tags in its labels, which users' names must not become.
function literal(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function figure(value) {
  if (value === null) return "none";
  const size = Math.abs(value);
  if (size >= 100) return Math.round(value).toLocaleString("en");
  return size >= 1e-2 || !size ? String(Number(value.toPrecision(3))) : value.toExponential(1);
}

function layoutOf(own) {
  const font = { family: "system-ui, sans-serif", size: 12, color: "#222" };
  return { font, margin: { l: 60, r: 15, t: 25, b: 45 }, hoverlabel: { align: "left", bgcolor: "#fff", font }, ...own };
}

function axisOf(title, own = {}) {
  const look = { gridcolor: "#ececec", zeroline: false, showline: true, linecolor: GREY, automargin: true };
  return { title: { text: literal(title), standoff: 8 }, exponentformat: "e", minexponent: 5, ...look, ...own };
}

// A view box lets each chart shrink to the paper's width.
addEventListener("beforeprint", () => {
  for (const svg of document.querySelectorAll(".main-svg")) {
    svg.setAttribute("viewBox", `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`);
  }
});
addEventListener("afterprint", () => {
  for (const svg of document.querySelectorAll(".main-svg")) svg.removeAttribute("viewBox");
});
