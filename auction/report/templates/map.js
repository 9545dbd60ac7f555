{
  const data = JSON.parse(document.getElementById("map-data").textContent);
  const [map, slider, legend] = ["map", "round", "legend"].map((id) => document.getElementById(id));
  const make = (name) => document.createElementNS(map.namespaceURI, name);
  const circle = (r) => `M${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
  const square = (r) => `M${-0.8 * r} ${-0.8 * r}h${1.6 * r}v${1.6 * r}h${-1.6 * r}z`;
  const looks = {
    bidding: ["still bidding", square],
    winner: ["winner", (r) => `M0 ${-1.3 * r}L${1.2 * r} ${r}H${-1.2 * r}z`],
    repacked: ["repacked", circle],
    outside: ["did not bid", (r) => circle(0.8 * r)],
    impairing: ["impairing", (r) => `M${-r} ${-r}L${r} ${r}M${-r} ${r}L${r} ${-r}`],
    unchanged: ["unchanged", square],
  };
  const dress = (mark, state, size) => {
    mark.setAttribute("class", state);
    mark.setAttribute("d", looks[state][1](size));
  };
  const stateAt = (station, frame) => {
    const last = station.path.at(-1)[1];
    if (!station.bid && last === "repacked") return "outside";
    return station.path.findLast(([from]) => from <= frame)?.[1] ?? last;
  };
  const marks = data.stations.map((station) => {
    const mark = map.appendChild(make("path"));
    mark.setAttribute("transform", `translate(${station.at})`);
    mark.appendChild(make("title")).textContent = station.name;
    return mark;
  });
  const draw = () => {
    const counts = {};
    data.stations.forEach((station, i) => {
      const state = stateAt(station, Number(slider.value));
      counts[state] = (counts[state] ?? 0) + 1;
      dress(marks[i], state, data.size);
    });
    document.getElementById("round-label").textContent = data.frames[slider.value];
    legend.replaceChildren();
    for (const state of Object.keys(looks).filter((state) => counts[state])) {
      const key = make("svg");
      key.setAttribute("viewBox", "-7 -7 14 14");
      dress(key.appendChild(make("path")), state, 5);
      legend.appendChild(document.createElement("span")).append(key, `${looks[state][0]} ${counts[state]}`);
    }
  };
  slider.addEventListener("input", draw);
  draw();
}
