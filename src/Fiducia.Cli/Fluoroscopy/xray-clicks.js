// Shows a frame, and turns two clicks on it into the keys of a run file.
fiducia.view("xray-clicks", (element, data) => {
  const line = fiducia.add(element, "pre", { textContent: "No click yet." });
  const image = fiducia.add(element, "img", { src: data.image, alt: "The first frame" });
  image.style.cssText = "width:min(100%,1024px);cursor:crosshair;display:block";
  let clicks = [];
  image.onclick = event => {
    const box = image.getBoundingClientRect(), scale = image.naturalWidth / box.width;
    const pixel = [event.clientX - box.left, event.clientY - box.top].map(offset => Math.round(offset * scale - 0.5));
    clicks = clicks.length === 1 ? [...clicks, pixel] : [pixel];
    line.textContent = clicks.map((click, k) => `"${["tip_px", "electrode_px"][k]}": [${click.join(", ")}]`).join(", ");
  };
});
