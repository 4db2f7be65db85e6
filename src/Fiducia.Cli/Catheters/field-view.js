// A slice of one drive's learned field, beside the field's uncertainty in that slice.
fiducia.view("field-view", (element, { drives, slices }) => {
  const controls = fiducia.add(element, "div", { className: "controls" });
  const pair = fiducia.add(element, "div", { className: "pair" });
  const [left, right] = [fiducia.add(pair, "div"), fiducia.add(pair, "div")];

  function choice(label, names) {
    const select = fiducia.add(fiducia.add(controls, "label", { textContent: `${label} ` }), "select", { onchange: draw });
    names.forEach(name => fiducia.add(select, "option", { textContent: name }));
    return select;
  }

  const drive = choice("Drive", drives), plane = choice("Slice", slices.map(slice => slice.name));

  function draw() {
    const { x, y, axes, ohms, uncertainty } = slices[plane.selectedIndex];
    const layout = {
      height: 420,
      xaxis: { title: { text: axes[0] }, constrain: "domain" },
      yaxis: { title: { text: axes[1] }, scaleanchor: "x", constrain: "domain" },
    };
    const contours = (z, unit, style) => [{
      type: "contour", x, y, z, connectgaps: false, line: { width: 0.5 }, colorbar: { title: { text: unit }, thickness: 12 }, ...style,
    }];
    fiducia.plot(left, contours(ohms[drive.selectedIndex], "Ω", { colorscale: "Viridis", ncontours: 20 }), layout);
    fiducia.plot(right, contours(uncertainty, "mm", { colorscale: [[0, "#f2f8fc"], [0.4, "#56b4e9"], [1, "#0d2236"]], ncontours: 16 }), layout);
  }

  draw();
});
