// Move points apart until no two are closer than `gap`. Each in turn keeps its place if that is
// free, and otherwise takes the first free one on a spiral around it.
function fanOut(points, gap) {
  if (!(gap > 0)) return points; // as on a page that is not laid out yet
  const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
  const STEP = 0.25 * gap; // finer packs more tightly, and takes longer
  const takenByCell = new Map();
  const triedByCell = new Map(); // so that a crowded site does not try its first places again
  const cellOf = (x, y, side) => Math.floor(x / side) * 2 ** 26 + Math.floor(y / side);
  const isFree = (x, y) => {
    for (const dx of [-gap, 0, gap]) {
      for (const dy of [-gap, 0, gap]) {
        const taken = takenByCell.get(cellOf(x + dx, y + dy, gap));
        if (taken?.some(([a, b]) => Math.hypot(a - x, b - y) < gap)) return false;
      }
    }
    return true;
  };
  return points.map(([x, y]) => {
    const site = cellOf(x, y, STEP);
    for (let turn = triedByCell.get(site) ?? 0; ; turn++) {
      const radius = STEP * Math.sqrt(turn);
      const point = [x + radius * Math.cos(turn * GOLDEN_ANGLE), y + radius * Math.sin(turn * GOLDEN_ANGLE)];
      if (!isFree(...point)) continue;
      const cell = cellOf(...point, gap);
      takenByCell.set(cell, [...(takenByCell.get(cell) ?? []), point]);
      triedByCell.set(site, turn);
      return point;
    }
  });
}
