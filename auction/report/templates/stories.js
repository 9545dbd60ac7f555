// The panel that tells a station's or an area's story, and the ways to open one.
{
  const $ = (id) => document.getElementById(id);
  const data = JSON.parse($("map-data").textContent);
  const panel = $("story");
  const MOST_MATCHES = 8;
  const add = (parent, name, text) => Object.assign(parent.appendChild(document.createElement(name)), { textContent: text });
  const addButton = (parent, text, onClick) => add(parent, "button", text).addEventListener("click", onClick);
  const byId = new Map(data.stations.map((station) => [station.id, station]));
  const withIds = (ids) => ids.map((id) => byId.get(id)).filter(Boolean);
  for (const station of data.stations) {
    station.name = station.sign ? `${station.sign} (${station.id})` : `station ${station.id}`;
  }
  const map = $("map") && makeMap(data, (station) => (station ? tell(station) : close()));
  let opener = null; // what had the keyboard's focus before the story took it

  const open = (title) => {
    if (!panel.contains(document.activeElement)) opener = document.activeElement;
    panel.replaceChildren();
    panel.scrollTop = 0;
    Object.assign(add(panel, "h3", title), { tabIndex: -1 }).focus({ preventScroll: true });
  };
  const close = () => {
    panel.replaceChildren();
    add(panel, "p", "Choose a station to read its story, or a row of a table.").className = "note";
    map?.light(null, []);
  };
  panel.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    close();
    opener?.focus();
  });

  const tell = (station) => {
    open(station.name);
    for (const number of station.story) add(panel, "p", data.lines[number]);
    if (map && !station.at) add(panel, "p", "It has no coordinates, so it is not on the map.").className = "note";
    const area = data.areas[station.area];
    if (data.areas.length > 1) addButton(panel, area.name, () => visitArea(area));
    const channels = Object.entries(station.blockers);
    if (channels.length) add(panel, "p", "Who blocks each of its channels in the final plan:");
    for (const [channel, ids] of channels) {
      const names = ids.map((id) => byId.get(id)?.sign || id).join(", ") || "nobody";
      addButton(panel, `${channel}: ${names}`, () => map?.light(station, withIds(ids)));
    }
    map?.light(station, withIds(station.core.length ? station.core : channels.flatMap(([, ids]) => ids)));
  };
  const visit = (station) => {
    tell(station);
    map?.showLit();
  };
  // List an area's winners in the round that the map shows, and those of its other stations that have no mark to click.
  const visitArea = (area) => {
    const stations = data.stations.filter((station) => data.areas[station.area] === area);
    const list = (some) => some.forEach((station) => addButton(panel, station.name, () => visit(station)));
    open(area.name);
    for (const line of area.story) add(panel, "p", line);
    const isWinning = map ? map.isWinning : ({ won }) => won;
    list(stations.filter(isWinning));
    const unplaced = stations.filter((station) => !isWinning(station) && !station.at);
    if (unplaced.length) add(panel, "p", "Other stations, without coordinates:").className = "note";
    list(unplaced);
    map?.light(null, stations);
    map?.showLit();
  };

  // A table's row names a station, an area, the slider's frame at the end of a stage, or those two.
  const selectRow = ({ station, area, frame }) => {
    if (frame !== undefined) map.showFrame(frame);
    if (area !== undefined) visitArea(data.areas.find(({ name }) => name === area));
    if (station !== undefined) visit(byId.get(Number(station)));
  };
  document.addEventListener("click", (event) => {
    const row = event.target.closest("tr[data-station], tr[data-area], tr[data-frame]");
    if (!row) return;
    document.querySelector("tr.selected")?.classList.remove("selected");
    row.classList.add("selected");
    selectRow(row.dataset);
    ($("map") ?? panel).scrollIntoView({ block: "center" });
  });

  $("search").addEventListener("input", () => {
    const text = $("search").value.trim().toUpperCase();
    const closeness = (own) => {
      if (own === text) return 4;
      if (own.split("-")[0] === text) return 3; // a call sign without its suffix
      return own.startsWith(text) ? 2 : Number(own.includes(text));
    };
    const rank = ({ id, sign }) => Math.max(closeness(String(id)), closeness(sign.toUpperCase()));
    const found = text ? data.stations.filter(rank).sort((a, b) => rank(b) - rank(a)) : [];
    $("matches").replaceChildren(text && !found.length ? "No station matches." : "");
    for (const station of found.slice(0, MOST_MATCHES)) addButton($("matches"), station.name, () => visit(station));
  });
  $("search").addEventListener("keydown", (event) => event.key === "Enter" && $("matches").querySelector("button")?.click());
  close();
}
