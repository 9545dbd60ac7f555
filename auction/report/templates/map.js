{
  const $ = (id) => document.getElementById(id);
  const data = JSON.parse($("map-data").textContent);
  const [map, slider, legend] = ["map", "round", "legend"].map($);
  const [MOST_MATCHES, REACH_PIXELS, LEAST_SPAN] = [8, 16, 150];
  const AREA_MARGIN = 2; // a selected area takes up half the view, so that its neighbours show
  const make = (name) => document.createElementNS(map.namespaceURI, name);
  const add = (parent, name, text) => Object.assign(parent.appendChild(document.createElement(name)), { textContent: text });
  const circle = (r) => `M${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
  const square = "M-.8 -.8h1.6v1.6h-1.6z";
  const looks = {
    bidding: ["still bidding", square],
    winner: ["winner", "M0 -1.4L1.3 1H-1.3z"],
    timeout: ["winner, not proved", "M0 -1.5L1.2 0L0 1.5L-1.2 0z"],
    repacked: ["repacked", circle(0.85)],
    outside: ["did not bid", circle(0.7)],
    impairing: ["impairing", "M-1 -1L1 1M-1 1L1 -1"],
    unchanged: ["unchanged", square],
  };
  const dress = (mark, state) => {
    mark.setAttribute("class", state === "timeout" ? "winner timeout" : state);
    mark.setAttribute("d", looks[state][1]);
  };
  const nameOf = (station) => (station.sign ? `${station.sign} (${station.id})` : `station ${station.id}`);
  const stateAt = (station, frame) => {
    const last = station.path.at(-1)[1];
    if (!station.bid && last === "repacked") return "outside";
    return station.path.findLast(([from]) => from <= frame)?.[1] ?? last;
  };
  const byId = new Map(data.stations.map((station) => [station.id, station]));
  const isWinner = (station) => ["winner", "timeout"].includes(station.path.at(-1)[1]);
  const onTop = (station) => isWinner(station) || station.path.at(-1)[1] === "impairing";
  for (const station of data.stations.toSorted((a, b) => onTop(a) - onTop(b))) {
    station.mark = $("marks").appendChild(make("path"));
    station.mark.appendChild(make("title")).textContent = nameOf(station);
  }
  let [chosen, lit] = [null, []];

  const place = (view) => {
    const [x, y] = view.toScreen([0, 0]);
    const size = Math.min(Math.max(7 * Math.sqrt(view.scale), 2), 7);
    const fan = 1.7 * size * Math.min(view.scale * 1.5, 1);
    $("world").setAttribute("transform", `translate(${x} ${y}) scale(${view.scale})`);
    for (const station of data.stations) {
      station.screen = [x, y].map((origin, i) => origin + station.at[i] * view.scale + station.fan[i] * fan);
      station.mark.setAttribute("transform", `translate(${station.screen}) scale(${size * (station === chosen ? 1.6 : 1)})`);
    }
    $("rays").replaceChildren(...(chosen ? lit : []).map((station) => {
      const ray = make("polyline");
      ray.setAttribute("points", `${chosen.screen} ${station.screen}`);
      return ray;
    }));
  };
  const light = (ids) => {
    lit = [...new Set(ids)].map((id) => byId.get(id)).filter(Boolean);
    for (const station of data.stations) station.mark.toggleAttribute("data-lit", station === chosen || lit.includes(station));
    map.classList.toggle("chosen", Boolean(chosen) || lit.length > 0);
    place(view);
  };
  const choose = (station) => {
    const panel = $("story");
    chosen = station;
    panel.replaceChildren();
    if (!station) {
      add(panel, "p", "Choose a station to read its story, or a row of a table.").className = "note";
      return light([]);
    }
    add(panel, "h3", nameOf(station));
    const area = data.areas[station.area];
    if (data.areas.length > 1) add(panel, "button", area.name).addEventListener("click", () => visitArea(area));
    for (const number of station.story) add(panel, "p", data.lines[number]);
    const channels = Object.entries(station.blockers);
    if (channels.length) add(panel, "p", "Who blocks each of its channels in the final plan:");
    for (const [channel, ids] of channels) {
      const names = ids.map((id) => byId.get(id)?.sign || id).join(", ") || "nobody";
      add(panel, "button", `${channel}: ${names}`).addEventListener("click", () => light(ids));
    }
    light(station.core.length ? station.core : channels.flatMap(([, ids]) => ids));
  };
  const visit = (station) => {
    choose(station);
    const span = (i) => 2.3 * Math.max(LEAST_SPAN / 2, ...lit.map((other) => Math.abs(other.at[i] - station.at[i])));
    view.show([...station.at, span(0), span(1)]);
  };
  // Light an area's stations, bring them into view, and list its winners.
  const visitArea = (area) => {
    const panel = $("story");
    const stations = data.stations.filter((station) => data.areas[station.area] === area);
    chosen = null;
    panel.replaceChildren();
    add(panel, "h3", area.name);
    for (const line of area.story) add(panel, "p", line);
    for (const station of stations.filter(isWinner)) {
      add(panel, "button", nameOf(station)).addEventListener("click", () => visit(station));
    }
    light(stations.map((station) => station.id));
    if (!stations.length) return;
    const [across, down] = [0, 1].map((axis) => {
      const places = stations.map((station) => station.at[axis]);
      const low = places.reduce((a, b) => Math.min(a, b));
      const high = places.reduce((a, b) => Math.max(a, b));
      return { centre: (low + high) / 2, span: AREA_MARGIN * Math.max(high - low, LEAST_SPAN) };
    });
    view.show([across.centre, down.centre, across.span, down.span]);
  };
  // A table's row names a station, an area, or the slider's frame at the end of a stage.
  const selectRow = ({ station, area, frame }) => {
    if (frame !== undefined) {
      slider.value = frame;
      draw();
    } else if (area !== undefined) {
      visitArea(data.areas.find(({ name }) => name === area));
    } else if (byId.has(Number(station))) {
      visit(byId.get(Number(station)));
    } else {
      choose(null);
      $("story").replaceChildren(`Station ${station} has no coordinates.`);
    }
  };
  document.addEventListener("click", (event) => {
    const row = event.target.closest("tr[data-station], tr[data-area], tr[data-frame]");
    if (!row) return;
    document.querySelector("tr.selected")?.classList.remove("selected");
    row.classList.add("selected");
    selectRow(row.dataset);
    map.scrollIntoView({ block: "center" });
  });
  const view = makeView(map, data.home, place, ([x, y]) => {
    const distance = (station) => Math.hypot(station.screen[0] - x, station.screen[1] - y);
    const nearest = data.stations.reduce((a, b) => (distance(b) < distance(a) ? b : a));
    choose(distance(nearest) <= REACH_PIXELS ? nearest : null);
  });
  view.keys.Escape = () => choose(null);
  for (const [id, key] of [["zoom-in", "+"], ["zoom-out", "-"], ["zoom-home", 0]]) $(id).addEventListener("click", view.keys[key]);

  $("search").addEventListener("input", () => {
    const text = $("search").value.trim().toUpperCase();
    const rank = ({ id, sign }) => [String(id), sign.toUpperCase()].map((own) => (own === text ? 3 : own.startsWith(text) ? 2 : +own.includes(text))).reduce((a, b) => Math.max(a, b));
    const found = text ? data.stations.filter(rank).sort((a, b) => rank(b) - rank(a)) : [];
    $("matches").replaceChildren(text && !found.length ? "No station matches." : "");
    for (const station of found.slice(0, MOST_MATCHES)) add($("matches"), "button", nameOf(station)).addEventListener("click", () => visit(station));
  });
  $("search").addEventListener("keydown", (event) => event.key === "Enter" && $("matches").querySelector("button")?.click());

  const draw = () => {
    const counts = {};
    for (const station of data.stations) {
      const state = stateAt(station, Number(slider.value));
      counts[state] = (counts[state] ?? 0) + 1;
      dress(station.mark, state);
    }
    $("round-label").textContent = data.frames[slider.value];
    legend.replaceChildren();
    for (const state of Object.keys(looks).filter((state) => counts[state])) {
      const key = make("svg");
      key.setAttribute("viewBox", "-1.6 -1.6 3.2 3.2");
      dress(key.appendChild(make("path")), state);
      add(legend, "span", "").append(key, `${looks[state][0]} ${counts[state]}`);
    }
  };
  slider.addEventListener("input", draw);
  draw();
  view.show(data.home);
  choose(null);
}
