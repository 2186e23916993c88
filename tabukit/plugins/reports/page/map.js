"use strict";

/** The map's viewport: zooming, dragging, the scale bar, and marks that keep their size. */
class Viewport {
  constructor(svg, scaleBar) {
    this.svg = svg;
    this.scaleBar = scaleBar;
    const { x, y, width, height } = svg.viewBox.baseVal;
    this.box = this.whole = { x, y, width, height };
    this.dragged = false;

    svg.addEventListener("wheel", (event) => {
      // Once the whole map shows, the wheel scrolls the page again.
      if (event.deltaY > 0 && this.box === this.whole) return;
      event.preventDefault();
      this.zoom(event.deltaY > 0 ? 1.2 : 1 / 1.2, this.pointAt(event));
    }, { passive: false });
    svg.addEventListener("pointerdown", (event) => {
      this.grip = this.pointAt(event);
      this.dragged = false;
    });
    svg.addEventListener("pointermove", (event) => this.drag(event));
    new ResizeObserver(() => this.show(this.box)).observe(svg);
  }

  /** The map's units in one pixel of the screen. */
  get pixel() {
    return Math.max(this.box.width / this.svg.clientWidth, this.box.height / this.svg.clientHeight);
  }

  pointAt(event) {
    return new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM().inverse());
  }

  show(box = this.whole) {
    this.box = box;
    this.svg.setAttribute("viewBox", [box.x, box.y, box.width, box.height].join(" "));
    this.svg.style.setProperty("--pixel", this.pixel);
    this.svg.dispatchEvent(new Event("viewchange"));
    if (!this.scaleBar) return;
    const perPixel = this.pixel * this.svg.dataset.scale;
    const power = 10 ** Math.floor(Math.log10(140 * perPixel));
    const length = power * [5, 2, 1].find((factor) => factor * power <= 141 * perPixel);
    this.scaleBar.textContent = `${Number(length.toPrecision(1))} ${this.svg.dataset.unit}`;
    this.scaleBar.style.width = `${length / perPixel}px`;
  }

  zoom(factor, at = { x: this.box.x + this.box.width / 2, y: this.box.y + this.box.height / 2 }) {
    const { x, y, width, height } = this.box;
    if (width * factor >= this.whole.width && height * factor >= this.whole.height) return this.show();
    if (factor < 1 && this.pixel < 0.01) return;
    this.show({
      x: at.x - (at.x - x) * factor,
      y: at.y - (at.y - y) * factor,
      width: width * factor,
      height: height * factor,
    });
  }

  fit(points) {
    const xs = points.map((point) => point.x), ys = points.map((point) => point.y);
    const x = Math.min(...xs), y = Math.min(...ys);
    const width = Math.max(...xs) - x, height = Math.max(...ys) - y;
    const margin = Math.max(width, height, 40) * 0.2;
    const box = { x: x - margin, y: y - margin, width: width + 2 * margin, height: height + 2 * margin };
    this.show(box.width > this.whole.width || box.height > this.whole.height ? this.whole : box);
  }

  drag(event) {
    if (event.buttons !== 1 || !this.grip) return;
    const at = this.pointAt(event), dx = this.grip.x - at.x, dy = this.grip.y - at.y;
    if (!this.dragged && Math.hypot(dx, dy) < 4 * this.pixel) return;
    this.dragged = true;
    this.svg.setPointerCapture(event.pointerId);
    this.show({ ...this.box, x: this.box.x + dx, y: this.box.y + dy });
  }

  add(parent, name, attributes = {}) {
    const element = document.createElementNS(this.svg.namespaceURI, name);
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
    return parent.appendChild(element);
  }

  /** A circle with a text, whose radius is in pixels. */
  pin(layer, { x, y }, radius, text = "") {
    const place = this.add(layer, "g", { transform: `translate(${x} ${y})` });
    const pin = this.add(place, "g", { class: "pin" });
    this.add(pin, "circle", { r: radius });
    this.add(pin, "text").textContent = text;
    return pin;
  }
}
