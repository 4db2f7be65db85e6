// Plays each plane's latest frame with the overlay, beside the tip's path in space.
fiducia.view("xray-player", (element, run) => {
  const colours = { ok: "#1fb864", inferred: "#f59e0b", lost: "#e5484d" };
  const side = 480;
  const row = fiducia.add(element, "div");
  row.style.cssText = "display:grid;gap:12px;grid-template-columns:repeat(auto-fit,minmax(260px,1fr));align-items:start";
  const canvases = run.planes.map(plane => {
    const canvas = fiducia.add(row, "canvas", { width: side, height: Math.round(side * plane.rows / plane.columns), ariaLabel: plane.name });
    canvas.style.cssText = "width:100%;border-radius:6px";
    return canvas;
  });
  const space = fiducia.add(row, "div");
  const images = run.frames.map(frame => frame.image && Object.assign(new Image(), { src: frame.image }));
  const shown = [];

  function drawPlane(index) {
    const frame = run.frames[index], plane = run.planes[frame.plane], canvas = canvases[frame.plane], image = images[index];
    shown[frame.plane] = index;
    if (image && !image.complete) {
      image.onload = () => shown[frame.plane] === index && drawPlane(index);
    }

    const pen = canvas.getContext("2d"), scale = side / plane.columns;
    const place = ([column, line]) => [(column - plane.left + 0.5) * scale, (line - plane.top + 0.5) * scale];
    pen.fillStyle = "#26313b";
    pen.fillRect(0, 0, canvas.width, canvas.height);
    if (image?.complete) pen.drawImage(image, 0, 0, canvas.width, canvas.height);

    pen.strokeStyle = colours[frame.status];
    pen.lineWidth = 2;
    pen.beginPath();
    frame.line.forEach(point => pen.lineTo(...place(point)));
    pen.stroke();
    frame.seen.forEach((point, k) => {
      pen.beginPath();
      pen.arc(...place(point), k === 0 ? 5 : 11, 0, 2 * Math.PI);
      pen.stroke();
    });

    pen.fillStyle = "#000a";
    pen.fillRect(0, 0, canvas.width, 32);
    pen.font = "18px system-ui, sans-serif";
    pen.fillStyle = "#fff";
    pen.fillText(`${plane.name}, ${frame.time.toFixed(2)} s`, 10, 22);
    pen.fillStyle = colours[frame.status];
    pen.fillText(frame.status, side - 10 - pen.measureText(frame.status).width, 22);
  }

  const along = points => ({ type: "scatter3d", x: points.map(p => p?.[0]), y: points.map(p => p?.[1]), z: points.map(p => p?.[2]) });
  const path = { ...along(run.frames.map(frame => frame.space[0])), mode: "lines", name: "path", line: { width: 3, color: fiducia.palette[0] } };

  // A fixed cube, so that the view holds still while the catheter moves.
  const all = run.frames.flatMap(frame => frame.space);
  const ends = [0, 1, 2].map(k => [Math.min(...all.map(p => p[k])), Math.max(...all.map(p => p[k]))]);
  const half = Math.max(...ends.map(([low, high]) => high - low)) / 2 + 1;
  const wall = k => ({ range: [(ends[k][0] + ends[k][1]) / 2 - half, (ends[k][0] + ends[k][1]) / 2 + half] });
  const scene = { aspectmode: "cube", xaxis: wall(0), yaxis: wall(1), zaxis: wall(2), camera: { eye: { x: 1.3, y: -2.3, z: 0.8 } } };

  function show(index) {
    run.planes.forEach((_, plane) => {
      const latest = run.frames.findLastIndex((frame, k) => frame.plane === plane && k <= index);
      const chosen = latest >= 0 ? latest : run.frames.findIndex(frame => frame.plane === plane);
      if (chosen >= 0) drawPlane(chosen);
    });
    const frame = run.frames[index], color = colours[frame.status];
    const catheter = { ...along(frame.space), mode: "lines+markers", name: "catheter", line: { width: 9, color }, marker: { size: [12, 0], color } };
    fiducia.plot(space, [path, catheter], { height: 380, showlegend: false, scene });
    return `${frame.time.toFixed(2)} s, ${frame.status}`;
  }

  const seconds = run.frames.at(-1).time - run.frames[0].time;
  const framesPerSecond = Math.min(30, Math.max(2, run.frames.length / seconds));
  fiducia.player(element, run.frames.length, show, { start: Math.max(0, run.frames.findIndex(frame => frame.status === "ok")), framesPerSecond });
});
