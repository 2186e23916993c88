
// Choosing a route or a day, finding a stop, and tooltips. All data comes from the page's tables.

const one = (selector, within = document) => within.querySelector(selector);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

const CROWDED = 300; // with more stops than this, the map closes in on the chosen route
const map = one("#map"), tip = one("#tip"), find = one("#find");
const viewport = new Viewport(map, map.dataset.scale ? one("#scale") : null);
const spot = viewport.add(map, "g", { class: "spot" });
const numbers = viewport.add(map, "g", { class: "numbers" });

const routes = new Map(all("details").map((entry) => [entry.dataset.route, { entry, day: entry.dataset.day }]));
for (const track of all(".track")) routes.get(track.dataset.route).track = track;
for (const lane of all(".lane")) routes.get(lane.dataset.route).lane = lane;
for (const route of routes.values()) {
  route.stops = all("tbody tr", route.entry).map((row) => (
    { route, row, x: Number(row.dataset.x), y: Number(row.dataset.y), number: row.cells[0].textContent }
  ));
}
const stops = [...routes.values()].flatMap((route) => route.stops);
let chosen = null, today, matches = [], match = 0;

function choose(route) {
  if (route && route.day !== today) showDay(route.day);
  for (const each of [chosen, route].filter(Boolean)) {
    each.entry.open = each === route;
    for (const part of [each.entry, each.track, each.lane]) part.classList.toggle("chosen", each === route);
  }
  chosen = route;
  map.classList.toggle("choosing", Boolean(route));
  numbers.replaceChildren();
  spot.replaceChildren();
  const customers = route?.stops.filter((stop) => stop.number) ?? [];
  if (stops.length > CROWDED) customers.length ? viewport.fit(customers) : viewport.show();
  if (!route) return;
  map.style.setProperty("--color", route.entry.style.getPropertyValue("--color"));
  route.track.parentNode.append(route.track); // on top of the others
  for (const stop of customers.length <= CROWDED ? customers.reverse() : []) {
    const pin = viewport.pin(numbers, stop, 10, stop.number);
    pin.classList.add(...stop.row.classList);
    pin.classList.toggle("late", Boolean(one(".late", stop.row)));
  }
  one("#routes").scrollTop = route.entry.offsetTop;
}

/** Choose a route or deselect it, and bring it into view on the timeline. */
function toggle(route) {
  choose(route === chosen ? null : route);
  if (chosen) one("#timeline").scrollTop = chosen.lane.offsetTop;
}

function showDay(day) {
  choose(null);
  today = day;
  for (const part of all("[data-day]")) part.classList.toggle("other-day", part.dataset.day !== day);
  for (const button of all("#days button")) button.setAttribute("aria-pressed", button.value === day);
}

/** Draw a ring around a stop, and around the other end of its shipment. */
function mark(stop) {
  spot.replaceChildren();
  if (stop?.row.dataset.x) viewport.pin(spot, stop, 14); // a break has no place
  if (!stop?.row.dataset.partner) return;
  const [x, y] = stop.row.dataset.partner.split(" ");
  viewport.add(spot, "path", { d: `M${stop.x} ${stop.y} ${x} ${y}` });
  viewport.pin(spot, { x, y }, 14);
}

function reveal(stop) {
  one("tr.found")?.classList.remove("found");
  if (!stop) return mark(null);
  if (stop.route !== chosen) toggle(stop.route);
  stop.row.classList.add("found");
  const list = one("#routes");
  const below = stop.row.getBoundingClientRect().top - stop.route.entry.getBoundingClientRect().top;
  list.scrollTop = stop.route.entry.offsetTop + Math.max(0, below - 0.7 * list.clientHeight);
  mark(stop);
}

function describe(stop, event) {
  tip.hidden = !stop;
  if (!stop) return;
  const cells = [...stop.row.cells].slice(2).map((cell) => cell.textContent);
  const headers = all("th", stop.route.entry).slice(2).map((header) => header.textContent);
  const where = `Route ${stop.route.entry.dataset.route}${stop.number && `, stop ${stop.number}`}`;
  const facts = cells.flatMap((text, index) => (text ? `${headers[index]} ${text}` : []));
  const [title, ...asides] = all("b, small", stop.row).map((part) => part.textContent);
  tip.textContent = [title, [where, ...asides].join(" · "), ...facts].join("\n");
  tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20)}px`;
  tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 8)}px`;
}

/** The customer under the pointer. A customer on the chosen route counts as a little nearer. */
function stopAt(event) {
  const at = viewport.pointAt(event);
  let nearest = null, reach = 12 * viewport.pixel;
  for (const stop of stops) {
    const distance = Math.hypot(stop.x - at.x, stop.y - at.y) * (stop.route === chosen ? 0.7 : 1);
    if (distance < reach && stop.number && stop.route.day === today) [nearest, reach] = [stop, distance];
  }
  return nearest;
}

function search(step) {
  const query = find.value.trim().toLowerCase();
  if (!step) {
    const names = (stop) => all("b, small:not([class])", stop.row).map((part) => part.textContent.toLowerCase());
    const close = query ? stops.filter((stop) => stop.number && names(stop).some((name) => name.includes(query))) : [];
    const exact = (stop) => names(stop).includes(query);
    matches = [...close.filter(exact), ...close.filter((stop) => !exact(stop))];
  }
  match = step && matches.length ? (match + 1) % matches.length : 0;
  const count = matches.length ? `${match + 1} of ${matches.length}` : "On no route";
  one("#found").textContent = query && count + (matches.length > 1 ? " · Enter for the next" : "");
  reveal(matches[match]);
}

for (const route of routes.values()) {
  one("summary", route.entry).addEventListener("click", (event) => {
    event.preventDefault();
    toggle(route);
  });
  route.entry.addEventListener("pointerover", (event) => (
    mark(route.stops.find((stop) => stop.row.contains(event.target)))
  ));
  route.lane.addEventListener("click", () => choose(route === chosen ? null : route));
  route.lane.addEventListener("pointermove", (event) => {
    const { top, height } = one("svg", route.lane).getBoundingClientRect();
    describe(route.stops[Math.floor(((event.clientY - top) / height) * route.stops.length)], event);
  });
}
map.addEventListener("pointermove", (event) => {
  const stop = event.buttons ? null : stopAt(event);
  map.classList.toggle("pointing", Boolean(stop || event.target.closest(".track")));
  describe(stop, event);
});
map.addEventListener("click", (event) => {
  if (viewport.dragged) return;
  const stop = stopAt(event), route = routes.get(event.target.closest(".track")?.dataset.route);
  stop ? reveal(stop) : toggle(route ?? chosen);
});
for (const area of [map, one("#timeline")]) area.addEventListener("pointerleave", () => describe(null));
for (const button of all("#days button")) button.addEventListener("click", () => showDay(button.value));
one("#zoom-in").addEventListener("click", () => viewport.zoom(1 / 1.5));
one("#zoom-out").addEventListener("click", () => viewport.zoom(1.5));
one("#zoom-all").addEventListener("click", () => viewport.show());
find.addEventListener("input", () => search(false));
find.addEventListener("keydown", (event) => event.key === "Enter" && search(true));
addEventListener("keydown", (event) => event.key === "Escape" && choose(null));
addEventListener("beforeprint", () => routes.forEach((route) => (route.entry.open = true)));
addEventListener("afterprint", () => routes.forEach((route) => (route.entry.open = route === chosen)));
showDay(one("#days button")?.value);
