// Pan and zoom, by mouse, touch and keyboard. `home` is the center and size of the first view.
function makeView(svg, home, onChange, onTap) {
  const [LEAST_ZOOM, MOST_SCALE, STEP, KEY_PIXELS, TAP_PIXELS] = [0.4, 12, 1.6, 60, 6];
  const view = { x: 0, y: 0, scale: 1 };
  const size = () => [svg.clientWidth, svg.clientHeight];
  const fitting = ([, , wide, tall]) => Math.min(size()[0] / wide, size()[1] / tall);
  const limited = (scale) => Math.max(Math.min(scale, MOST_SCALE), LEAST_ZOOM * fitting(home));
  const place = (event) => {
    const box = svg.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  view.toScreen = ([x, y]) => [
    (x - view.x) * view.scale + size()[0] / 2,
    (y - view.y) * view.scale + size()[1] / 2,
  ];
  view.show = (box) => {
    Object.assign(view, { x: box[0], y: box[1], scale: limited(fitting(box)) });
    onChange(view);
  };
  view.pan = (dx, dy) => {
    view.x -= dx / view.scale;
    view.y -= dy / view.scale;
    onChange(view);
  };
  view.zoom = (factor, [x, y] = size().map((side) => side / 2)) => {
    const scale = limited(view.scale * factor);
    const change = 1 / view.scale - 1 / scale;
    view.x += (x - size()[0] / 2) * change;
    view.y += (y - size()[1] / 2) * change;
    view.scale = scale;
    onChange(view);
  };
  view.keys = {
    "+": () => view.zoom(STEP),
    "=": () => view.zoom(STEP),
    "-": () => view.zoom(1 / STEP),
    0: () => view.show(home),
    ArrowLeft: () => view.pan(KEY_PIXELS, 0),
    ArrowRight: () => view.pan(-KEY_PIXELS, 0),
    ArrowUp: () => view.pan(0, KEY_PIXELS),
    ArrowDown: () => view.pan(0, -KEY_PIXELS),
  };
  svg.addEventListener("keydown", (event) => {
    if (!Object.hasOwn(view.keys, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    view.keys[event.key]();
  });
  svg.addEventListener("wheel", (event) => {
    event.preventDefault();
    view.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), place(event));
  }, { passive: false });
  const fingers = new Map();
  let travelled = 0;
  svg.addEventListener("pointerdown", (event) => {
    travelled = fingers.size ? Infinity : 0;
    fingers.set(event.pointerId, place(event));
    svg.setPointerCapture(event.pointerId);
  });
  svg.addEventListener("pointermove", (event) => {
    if (!fingers.has(event.pointerId)) return;
    const [before, now] = [fingers.get(event.pointerId), place(event)];
    const other = [...fingers].find(([id]) => id !== event.pointerId)?.[1];
    const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    fingers.set(event.pointerId, now);
    travelled += apart(before, now);
    view.pan((now[0] - before[0]) / fingers.size, (now[1] - before[1]) / fingers.size);
    if (other) view.zoom(apart(now, other) / (apart(before, other) || 1), now.map((v, i) => (v + other[i]) / 2));
  });
  svg.addEventListener("pointerup", (event) => {
    if (fingers.delete(event.pointerId) && travelled < TAP_PIXELS) onTap(place(event));
  });
  svg.addEventListener("pointercancel", (event) => fingers.delete(event.pointerId));
  let width = 0;
  new ResizeObserver(() => {
    if (width !== size()[0]) view.show(home);
    width = size()[0];
  }).observe(svg);
  return view;
}
