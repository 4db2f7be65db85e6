// What every report shares: the charts' style, the guard that keeps labels as text, and the list of views.
const fiducia = (() => {
  const views = {};
  const markupKeys = new Set(["hovertemplate", "texttemplate"]);
  const isObject = value => value?.constructor === Object;

  // Plotly reads tags and entities in any label.
  const text = label => label.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;").replace(/\n/g, "<br>");

  function asText(value, key) {
    if (typeof value === "string") return markupKeys.has(key) ? value : text(value);
    if (Array.isArray(value)) return value.map(item => asText(item, key));
    return isObject(value) ? Object.fromEntries(Object.entries(value).map(([k, v]) => [k, asText(v, k)])) : value;
  }

  function merge(base, extra) {
    const merged = { ...base };
    for (const [key, value] of Object.entries(extra ?? {})) {
      merged[key] = isObject(value) && isObject(base[key]) ? merge(base[key], value) : value;
    }
    return merged;
  }

  function style(traces) {
    const solid = traces.some(trace => /3d|surface|cone|volume|streamtube/.test(trace.type ?? ""));
    const axis = { gridcolor: "#e8ecf0", zerolinecolor: "#cfd6dd", linecolor: "#cfd6dd", automargin: true, title: { standoff: 8 } };
    const wall = name => ({ title: { text: `${name} (mm)` }, gridcolor: "#dde3e9", backgroundcolor: "#f7f9fb", showbackground: true });
    return {
      template: { layout: { xaxis: axis, yaxis: axis } },
      height: solid ? 560 : 340,
      margin: solid ? { l: 0, r: 0, t: 0, b: 0 } : { l: 56, r: 16, t: 28, b: 44 },
      font: { family: "system-ui, sans-serif", size: 12, color: "#33414e" },
      colorway: api.palette,
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
      uirevision: "kept",
      ...(solid && { scene: { aspectmode: "data", xaxis: wall("x"), yaxis: wall("y"), zaxis: wall("z") } }),
    };
  }

  const api = {
    palette: [],
    text,

    /** Draws or redraws a chart in the reports' style. The reader's zoom and camera are kept. */
    plot: (element, traces, layout) =>
      Plotly.react(element, asText(traces), merge(style(traces), asText(layout)), { responsive: true, displaylogo: false }),

    /** Appends a new element: fiducia.add(parent, "button", { textContent: "Play" }). */
    add: (parent, tag, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties)),

    /** Adds a play button and a slider over `count` frames, and calls show(index), which returns the frame's label. */
    player(parent, count, show, { start = 0, framesPerSecond = 10 } = {}) {
      const bar = api.add(parent, "div", { className: "controls" });
      const button = api.add(bar, "button", { textContent: "Play" });
      const slider = api.add(bar, "input", { type: "range", min: 0, max: count - 1, value: start, ariaLabel: "Time" });
      const label = api.add(bar, "output");
      let timer = null;
      slider.oninput = () => { label.textContent = show(slider.valueAsNumber); };
      const advance = () => { slider.value = (slider.valueAsNumber + 1) % count; slider.oninput(); };
      button.onclick = () => {
        timer = timer ? clearInterval(timer) : setInterval(advance, 1000 / framesPerSecond);
        button.textContent = timer ? "Pause" : "Play";
      };
      slider.oninput();
    },

    view(name, draw) { views[name] = draw; },

    start(palette) {
      api.palette = palette;
      for (const element of document.querySelectorAll("[data-view]")) {
        try {
          views[element.dataset.view](element, JSON.parse(element.nextElementSibling.textContent));
        } catch (error) {
          api.add(element, "p", { className: "warning", textContent: `This view could not be drawn: ${error}` });
        }
      }
    },
  };

  api.view("chart", (element, chart) => api.plot(element, chart.traces, chart.layout));
  return api;
})();
