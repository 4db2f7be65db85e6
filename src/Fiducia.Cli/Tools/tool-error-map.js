// The tip's error at each place, for one design and environment at a time.
fiducia.view("tool-error-map", (element, maps) => {
  const chooser = fiducia.add(fiducia.add(element, "div", { className: "controls" }), "select", { ariaLabel: "Design and environment" });
  maps.forEach(map => fiducia.add(chooser, "option", { textContent: map.name }));
  const chart = fiducia.add(element, "div");
  chooser.onchange = () => {
    const { x, y, z, rms, range } = maps[chooser.selectedIndex];
    const marker = { size: 5, color: rms, cmin: range[0], cmax: range[1], colorscale: "Viridis", colorbar: { title: "RMS (mm)", thickness: 14, len: 0.7 } };
    const hovertemplate = "%{marker.color:.2f} mm at %{x:.0f}, %{y:.0f}, %{z:.0f}<extra></extra>";
    // Seen off the diagonal, so that a grid's points do not hide each other.
    const scene = { camera: { eye: { x: 1.95, y: 1.15, z: 0.9 } } };
    fiducia.plot(chart, [{ type: "scatter3d", mode: "markers", x, y, z, marker, hovertemplate }], { scene });
  };
  chooser.onchange();
});
