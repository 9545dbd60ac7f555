// The map: a mark for each station that has coordinates, a legend, and the slider over the rounds.
// `onChoose` is given the station that is clicked, or null.
function makeMap(data, onChoose) {
  const $ = (id) => document.getElementById(id);
  const [svg, slider, legend] = ["map", "round", "legend"].map($);
  const REACH_PIXELS = 16; // from a click beside every mark to the nearest
  const LEAST_SPAN = 150; // kilometers, of the view of a station or an area
  const AREA_MARGIN = 2; // a selected area takes up half the view, so that its neighbors show
  const CHOSEN_SIZE = 1.5;
  const GAP = 2.8; // between marks, in their sizes; even the chosen one then covers no other's center
  const FULL_GAP_SCALE = 0.3; // pixels a kilometer; further out, full gaps would distort the nation
  const make = (name) => document.createElementNS(svg.namespaceURI, name);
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
  const stateAt = ({ path }, frame) => (path.findLast(([from]) => from <= frame) ?? path.at(-1))[1];
  const isOnTop = (station) => station.won || station.path.some(([, state]) => ["impairing", "winner", "timeout"].includes(state));

  const topFirst = data.stations.filter(({ at }) => at).sort((a, b) => isOnTop(b) - isOnTop(a));
  const stationOfMark = new Map();
  for (const station of topFirst.toReversed()) {
    station.mark = $("marks").appendChild(make("path"));
    station.mark.appendChild(make("title")).textContent = station.name;
    stationOfMark.set(station.mark, station);
  }
  let [chosen, lit] = [null, []];
  let fanned = { scale: null, points: [] };

  const place = (view) => {
    const [x, y] = view.toScreen([0, 0]);
    const size = Math.min(Math.max(7 * Math.sqrt(view.scale), 2), 7);
    if (fanned.scale !== view.scale) {
      const gap = GAP * size * Math.min(view.scale / FULL_GAP_SCALE, 1);
      const points = topFirst.map(({ at }) => at.map((km) => km * view.scale));
      fanned = { scale: view.scale, points: fanOut(points, gap) };
    }
    $("world").setAttribute("transform", `translate(${x} ${y}) scale(${view.scale})`);
    topFirst.forEach((station, i) => {
      station.screen = [x + fanned.points[i][0], y + fanned.points[i][1]];
      const ownSize = size * (station === chosen ? CHOSEN_SIZE : 1);
      station.mark.setAttribute("transform", `translate(${station.screen}) scale(${ownSize})`);
    });
    $("rays").replaceChildren(...(chosen?.at ? lit : []).map((station) => {
      const ray = make("polyline");
      ray.setAttribute("points", `${chosen.screen} ${station.screen}`);
      return ray;
    }));
  };
  // The mark that is drawn on top at a point, or else the nearest within reach.
  const stationAt = ([x, y]) => {
    const box = svg.getBoundingClientRect();
    const onTop = stationOfMark.get(document.elementFromPoint(box.left + x, box.top + y));
    if (onTop) return onTop;
    const distance = ({ screen }) => Math.hypot(screen[0] - x, screen[1] - y);
    const nearest = topFirst.reduce((a, b) => (distance(b) < distance(a) ? b : a));
    return distance(nearest) <= REACH_PIXELS ? nearest : null;
  };
  const view = makeView(svg, data.home, place, (point) => onChoose(stationAt(point)));
  view.keys.Escape = () => onChoose(null);
  for (const [id, key] of [["zoom-in", "+"], ["zoom-out", "-"], ["zoom-home", 0]]) $(id).addEventListener("click", view.keys[key]);

  const showFrame = (frame) => {
    slider.value = frame;
    const counts = {};
    for (const station of data.stations) {
      const state = stateAt(station, Number(frame));
      counts[state] = (counts[state] ?? 0) + 1;
      if (station.mark) dress(station.mark, state);
    }
    $("round-label").textContent = data.frames[frame];
    legend.replaceChildren();
    for (const state of Object.keys(looks).filter((state) => counts[state])) {
      const key = make("svg");
      key.setAttribute("viewBox", "-1.6 -1.6 3.2 3.2");
      dress(key.appendChild(make("path")), state);
      legend.appendChild(document.createElement("span")).append(key, `${looks[state][0]} ${counts[state]}`);
    }
  };
  slider.addEventListener("input", () => showFrame(slider.value));
  showFrame(slider.value);
  view.show(data.home);

  // Light some stations, with a ray to each from the chosen one if there is one.
  const light = (station, others) => {
    chosen = station;
    lit = [...new Set(others)].filter(({ at }) => at);
    const all = new Set([chosen, ...lit]);
    for (const each of topFirst) each.mark.toggleAttribute("data-lit", all.has(each));
    svg.classList.toggle("chosen", Boolean(chosen?.at) || lit.length > 0);
    place(view);
  };
  // Bring what is lit into view, with any chosen station's mark at the center.
  const showLit = () => {
    if (chosen?.at) {
      const span = (i) => 2.3 * Math.max(LEAST_SPAN / 2, ...lit.map(({ at }) => Math.abs(at[i] - chosen.at[i])));
      view.show([...chosen.at, span(0), span(1)]);
      view.pan(svg.clientWidth / 2 - chosen.screen[0], svg.clientHeight / 2 - chosen.screen[1]);
    } else if (lit.length) {
      const [across, down] = [0, 1].map((axis) => {
        const places = lit.map(({ at }) => at[axis]);
        const low = places.reduce((a, b) => Math.min(a, b));
        const high = places.reduce((a, b) => Math.max(a, b));
        return { center: (low + high) / 2, span: AREA_MARGIN * Math.max(high - low, LEAST_SPAN) };
      });
      view.show([across.center, down.center, across.span, down.span]);
    }
  };
  const isWinning = (station) => ["winner", "timeout"].includes(stateAt(station, Number(slider.value)));
  return { light, showLit, showFrame, isWinning };
}
