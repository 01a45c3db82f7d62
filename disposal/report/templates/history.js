// A design's altitudes, eccentricity and inclination against time.
function drawHistory(chart, history, zones) {
  const last = Math.max(history.years.at(-1), history.band_years?.at(-1) ?? 0);
  const perYear = last < 0.5 ? 365.25 : 1;
  const times = (years) => years.map((year) => year * perYear);
  const line = (name, y, color, own) => ({ name, x: times(history.years), y, mode: "lines", line: { color, width: 1.5 }, ...own });
  const traces = [];
  for (const [name, colour] of [["apogee", "#d55e00"], ["perigee", "#0072b2"]]) {
    if (history.band_years) {
      const edge = { x: times(history.band_years), mode: "lines", line: { width: 0 }, hoverinfo: "skip", showlegend: false };
      traces.push({ ...edge, y: history[`band_${name}_p05_km`] });
      traces.push({ ...edge, y: history[`band_${name}_p95_km`], fill: "tonexty", fillcolor: colour + "33" });
    }
    traces.push(line(name, history[`${name}_alt_km`], colour, { yhoverformat: ",.0f" }));
  }
  const altitudes = traces.flatMap((trace) => trace.y);
  const margin = 0.08 * (Math.max(...altitudes) - Math.min(...altitudes)) + 20;
  const [low, high] = [Math.max(Math.min(...altitudes) - margin, 0), Math.max(...altitudes) + margin];
  const seen = Object.entries(zones)
    .map(([name, [bottom, top]]) => ({ name, bottom: Math.max(bottom, low), top: Math.min(top, high) }))
    .filter(({ bottom, top }) => bottom <= top)
    .sort((a, b) => a.bottom - b.bottom);
  let height = -Infinity;
  const layout = layoutOf({
    hovermode: "x unified",
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    xaxis: axisOf(`${perYear > 1 ? "Days" : "Years"} from the epoch`, { anchor: history.e ? "y3" : "y", hoverformat: ".4~r" }),
    yaxis: axisOf("Altitude (km)", { range: [low, high], domain: [history.e ? 0.48 : 0, 1], tickformat: ",.0f" }),
    margin: { l: 60, r: 70, t: 25, b: 45 },
    // A zone that fills the chart is only named, so that the band under errors stays clear.
    shapes: seen.filter(({ bottom, top }) => bottom > low || top < high).map(({ bottom, top }) => ({
      type: top > bottom ? "rect" : "line", xref: "paper", x0: 0, x1: 1, y0: bottom, y1: top,
      layer: "below", fillcolor: "#8a8a8a33", line: { width: top > bottom ? 0 : 1, dash: "dot", color: GREY },
    })),
    annotations: seen.map(({ name, bottom, top }) => {
      height = Math.max((bottom + top) / 2, height + 0.06 * (high - low)); // crowded names move up a line
      return { text: name, xref: "paper", x: 1, xanchor: "left", y: height, showarrow: false, font: { size: 10, color: "#666" } };
    }),
  });
  if (history.e) {
    traces.push(line("e", history.e, "#009e73", { yaxis: "y2", showlegend: false }));
    traces.push(line("i", history.i_deg, "#cc79a7", { yaxis: "y3", showlegend: false }));
    layout.yaxis2 = axisOf("e", { domain: [0.24, 0.43], nticks: 4 });
    layout.yaxis3 = axisOf("i (°)", { domain: [0, 0.19], nticks: 4 });
  }
  return Plotly.newPlot(chart, traces, layout, CONFIG);
}
