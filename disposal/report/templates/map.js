// A map, coloured by any of its columns, with all of them under the pointer.
start(({ x, y, layers, shown }) => {
  const chart = document.getElementById("map"), picker = document.getElementById("layer"), all = Object.values(layers);
  const worded = (value) => (typeof value === "string" ? value.slice(0, 10) : String(Number(value.toPrecision(6))));
  const text = y.values.map((up, row) => x.values.map((across, column) => [
    `${x.title}: ${worded(across)}`, `${y.title}: ${worded(up)}`,
    ...all.map(({ title, values }) => `${title.replace(/ \(.*/, "")}: ${values[row][column] ?? "none"}`),
  ].join("<br>")));

  function draw() {
    const { title, values, log } = layers[picker.value];
    const z = log ? values.map((row) => row.map((value) => (value > 0 ? Math.log10(value) : null))) : values;
    const colorbar = { title: { text: (log ? "log₁₀ of: " : "") + title, side: "right" }, thickness: 14, exponentformat: "e" };
    const trace = { type: "heatmap", x: x.values, y: y.values, z, text, hoverinfo: "text", colorscale: "Viridis", colorbar };
    const [xaxis, yaxis] = [x, y].map((axis) => axisOf(axis.title, { showgrid: false }));
    return Plotly.react(chart, [trace], layoutOf({ xaxis, yaxis, plot_bgcolor: "#ddd" }), CONFIG);
  }

  picker.append(...Object.entries(layers).map(([value, { title }]) => element("option", title, { value })));
  picker.value = shown;
  picker.addEventListener("change", draw);
  return draw();
});
