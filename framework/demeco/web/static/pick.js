// Figures that set options: a drag across numbered points, or a click on a place.

import { element } from "./dom.js";

export function enablePicking(parent, words, { addRange, setPoint }) {
  for (const figure of parent.querySelectorAll("[data-pick]")) {
    const pick = JSON.parse(figure.dataset.pick);
    const picture = figure.querySelector(".picture");
    const readout = element("output");
    picture.before(element("p", { className: "hint" }, pick.option ? words.pickRange : words.pickPoint));
    picture.after(readout);

    // Where the pointer is, as shares of the picture and in the units of the axes.
    const locate = (event) => {
      const frame = picture.getBoundingClientRect();
      const shares = [(event.clientX - frame.left) / frame.width, (event.clientY - frame.top) / frame.height];
      const parts = shares.map((share, axis) => (share - pick.box[axis]) / (pick.box[axis + 2] - pick.box[axis]));
      const [x, y] = parts.map((part, axis) => pick.limits[axis] + part * (pick.limits[axis + 2] - pick.limits[axis]));
      return { share: shares[0], x, y, inside: parts.every((part) => part >= 0 && part <= 1) };
    };
    if (pick.option) watchDrag(picture, pick, locate, readout, addRange);
    else watchClick(picture, pick, locate, readout, setPoint);
  }
}

function watchClick(picture, pick, locate, readout, setPoint) {
  const values = ({ x, y }) => ({ [pick.x]: String(+x.toPrecision(3)), [pick.y]: String(+y.toPrecision(3)) });
  picture.addEventListener("pointermove", (event) => {
    const at = locate(event);
    readout.textContent = at.inside ? Object.entries(values(at)).map((pair) => pair.join(" = ").replace("_", "-")).join(" · ") : "";
  });
  picture.addEventListener("click", (event) => {
    const at = locate(event);
    if (at.inside) setPoint(values(at));
  });
}

function watchDrag(picture, pick, locate, readout, addRange) {
  const band = element("div", { className: "band" });
  const percent = (share) => `${100 * share}%`;
  Object.assign(band.style, { top: percent(pick.box[1]), bottom: percent(1 - pick.box[3]) });
  const reach = Math.abs(pick.positions[1] - pick.positions[0]) / 4 || 0; // a drag may start on a point's dot
  let start = null;
  const covered = (end) => {
    const [low, high] = [Math.min(start.x, end.x) - reach, Math.max(start.x, end.x) + reach];
    const numbers = pick.positions.flatMap((x, at) => (low <= x && x <= high ? [at + 1] : []));
    return numbers.length > 1 ? `${numbers[0]}-${numbers.at(-1)}` : "";
  };
  const stop = () => {
    start = null;
    band.remove();
  };
  picture.addEventListener("pointerdown", (event) => {
    start = locate(event);
    picture.setPointerCapture(event.pointerId);
  });
  picture.addEventListener("pointermove", (event) => {
    if (!start) return;
    const end = locate(event);
    Object.assign(band.style, { left: percent(Math.min(start.share, end.share)), width: percent(Math.abs(end.share - start.share)) });
    picture.append(band);
    readout.textContent = covered(end);
  });
  picture.addEventListener("pointerup", (event) => {
    const range = start && covered(locate(event));
    stop();
    if (range) addRange(pick.option, pick.prefix + range);
  });
  picture.addEventListener("pointercancel", stop);
}
