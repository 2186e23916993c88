
/** Leaflet's tiles, which lie under the map and follow its viewport. Both are in Web Mercator. */
function showTiles(element, viewport) {
  const [west, north, span] = element.dataset.frame.split(" ").map(Number);
  const base = L.map(element, {
    zoomControl: false, zoomSnap: 0, zoomAnimation: false, fadeAnimation: false, trackResize: false,
    dragging: false, scrollWheelZoom: false, doubleClickZoom: false, boxZoom: false, touchZoom: false,
    keyboard: false,
  });
  const credit = document.createElement("span"); // Leaflet takes HTML, and the attribution is text
  credit.textContent = element.dataset.attribution;
  L.tileLayer(element.dataset.url, { attribution: credit.innerHTML, maxNativeZoom: 19, maxZoom: 40 }).addTo(base);

  function follow() {
    if (!viewport.svg.clientWidth) return;
    const { x, y, width, height } = viewport.box;
    // At zoom 0 the world is 256 pixels wide.
    const center = base.unproject([256 * (west + span * (x + width / 2)), 256 * (north + span * (y + height / 2))], 0);
    const zoom = Number(Math.log2(1 / (256 * span * viewport.pixel)).toFixed(6));
    base.invalidateSize({ pan: false });
    base.setView(center, zoom, { animate: false });
  }
  viewport.svg.addEventListener("viewchange", follow);
  follow();
}

showTiles(one("#tiles"), viewport);
