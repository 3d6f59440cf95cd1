// The weight explorer, in the dashboard and in the report. It scores the front in the browser, so
// that the winner follows a drag. core/explain/explorer.py describes its data and its places.

/** Σ wᵢdᵢ, or Π dᵢ^wᵢ with 0⁰ = 1. */
export function score(desirability, weights, form) {
  return form === "additive"
    ? desirability.reduce((sum, d, i) => sum + weights[i] * d, 0)
    : desirability.reduce((product, d, i) => product * d ** weights[i], 1);
}

/** Rows come in the order that breaks ties, so the first of those level at the top wins. */
export function judge(front, weights) {
  const scores = front.desirability.map((row) => score(row, weights, front.form));
  const best = scores.reduce((most, each) => Math.max(most, each), 0);
  const [winner, ...tied] = [...scores.keys()].filter((row) => scores[row] >= best - front.tie);
  return { scores, winner, tied };
}

const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);
const dot = (one, other) => sum(one.map((each, i) => each * other[i]));
const percent = (share) => `${Math.round(100 * share)}%`;
const fill = (template, words) => template.replace(/\{(\w+)\}/g, (_, key) => words[key]);

// Text is only ever appended as text, so users' words cannot become markup.
function make(tag, className, ...children) {
  const element = Object.assign(document.createElement(tag), { className });
  element.append(...children);
  return element;
}

/** The part of a convex polygon of weights where wall · w ≤ 0. */
function clip(polygon, wall) {
  return polygon.flatMap((here, index) => {
    const next = polygon[(index + 1) % polygon.length];
    const [from, to] = [dot(wall, here), dot(wall, next)];
    const crossing = here.map((w, i) => w + (from / (from - to)) * (next[i] - w));
    return [...(from <= 0 ? [here] : []), ...(from <= 0 !== to <= 0 ? [crossing] : [])];
  });
}

/** Of names that would print over each other, only the first is shown. */
function hideCollisions(names) {
  const shown = [];
  for (const name of names) {
    const box = name.getBoundingClientRect();
    const hits = (other) =>
      box.left < other.right && other.left < box.right && box.top < other.bottom &&
      other.top < box.bottom;
    if (shown.some(hits)) name.parentNode.remove();
    else shown.push(box);
  }
}

class Explorer {
  constructor(root) {
    this.root = root;
    this.turn = 0;
    this.marker = Object.assign(make("button", "explorer-marker"), { type: "button" });
    this.marker.ariaLabel = "Your weights on the map. The arrow keys move them.";
    this.overlay = make("div", "explorer-overlay", this.marker);
    this.listenToMap();
    // Streamlit and Plotly draw the other places in their own time, and may replace them.
    this.watcher = new MutationObserver(() => this.attach());
    this.watcher.observe(document.body, {
      subtree: true,
      childList: true,
      attributeFilter: ["width"],
    });
  }

  update({ front, ...state }, save) {
    this.save = save;
    document.explorer = this;
    if (front !== this.source) {
      this.source = front;
      this.front = JSON.parse(front);
      this.buildSliders();
    }
    // A reply to an earlier move must not undo a later one.
    if (this.moving || (state.turn < this.turn && Date.now() - this.turn < 5000)) return;
    this.state = state;
    this.overlay.ariaBusy = false;
    this.positions = state.positions;
    this.moved = false;
    this.attach();
    this.draw();
  }

  get weights() {
    const total = sum(this.positions);
    return this.positions.map((each) => each / total);
  }

  buildSliders() {
    this.rows = this.front.criteria.map((criterion, column) => {
      const input = Object.assign(make("input", ""), { type: "range", ariaLabel: criterion.label });
      input.oninput = () => this.move(this.positions.with(column, input.value / 100));
      input.onpointerdown = () => (this.held = true);
      input.onpointerup = input.onpointercancel = () => this.letGo();
      const [share, rate] = [make("span", "share"), make("span", "rate")];
      const title = make("span", "title", make("b", "", criterion.label), share);
      const label = make("label", "", title, input, make("small", "", criterion.range, " ", rate));
      label.title = criterion.description;
      return { input, share, rate, label };
    });
    this.sliders = make("div", "", ...this.rows.map((row) => row.label));
  }

  attach() {
    // Two that both claimed the sliders would take them from each other for ever.
    if (document.explorer !== this) return;
    const host = document.querySelector(".explorer-sliders");
    if (host && this.sliders.parentNode !== host) host.replaceChildren(this.sliders);
    this.plot = document.querySelector(
      ".explorer-map .js-plotly-plot, .st-key-explorer-map .js-plotly-plot",
    );
    const area = this.plot?.querySelector(".nsewdrag");
    if (!area || !this.state) return;
    const frame = this.plot.querySelector(".svg-container");
    if (this.overlay.parentNode !== frame) frame.append(this.overlay);
    const [left, top, width, height] = ["x", "y", "width", "height"].map((n) =>
      `${area.getAttribute(n)}px`
    );
    Object.assign(this.overlay.style, { left, top, width, height });
  }

  /** The weights follow at once. They are saved on letting go, or when the keys go quiet. */
  move(positions) {
    if (sum(positions) > 0) {
      this.positions = positions;
      this.moved = this.moving = true;
      this.overlay.ariaBusy = Boolean(this.save); // until the server has the weights
    }
    this.draw();
    clearTimeout(this.quiet);
    this.quiet = setTimeout(() => (this.held ? this.redrawSlice() : this.letGo()), 250);
  }

  letGo() {
    clearTimeout(this.quiet);
    this.held = false;
    if (!this.moving) return;
    this.moving = false;
    this.turn = Date.now();
    this.save?.({ positions: this.positions, turn: this.turn });
    this.redrawSlice();
  }

  draw() {
    const { front, state, weights } = this;
    const weighted = this.moved || state.weighted;
    const verdict = judge(front, weights);
    const winner = this.moved ? verdict.winner : state.winner;
    const answer = document.querySelector(".explorer-answer");
    if (answer) answer.textContent = this.moved ? this.headline(verdict) : state.headline;
    document.querySelector(".explorer-values")?.replaceChildren(
      ...(front.values[winner]?.map((value, column) =>
        make("div", "", front.criteria[column].heading, make("b", "", value))
      ) ?? [state.stand_in]),
    );
    const base = front.bases.find((column) => weights[column] > 0);
    this.rows.forEach(({ input, share, rate }, column) => {
      input.value = 100 * this.positions[column];
      share.textContent = input.ariaValueText = `${percent(weights[column])} of the weight`;
      rate.textContent = this.rate(weights, column, base);
    });
    const [x, y] = this.place(weights);
    const [[left, right], [bottom, top]] = state.plane.ranges;
    this.marker.classList.toggle("unset", !weighted);
    this.marker.style.left = `${(100 * (x - left)) / (right - left)}%`;
    this.marker.style.top = `${(100 * (top - y)) / (top - bottom)}%`;
    this.drawRanking(weighted, verdict);
  }

  /** A plan with only a number gets a name once the server has the weights. */
  headline({ winner, tied }) {
    const { desirability, names, sentences } = this.front;
    const { contenders, noun } = this.state;
    const called = (row) => names?.[row] ?? contenders.find((each) => each.row === row)?.called;
    const gap = ({ row }) =>
      Math.max(...desirability[row].map((d, i) => Math.abs(d - desirability[winner][i])));
    const nearest = contenders.reduce((one, other) => (gap(other) < gap(one) ? other : one));
    const kind = !called(winner) ? "near" : tied.length ? "tied" : "wins";
    const other = tied.length > 1 ? `${tied.length} others` : called(tied[0]) ?? "another";
    const words = { name: called(winner), contender: nearest.called, other, noun };
    return fill(sentences[kind], { ...words, given: "priorities" });
  }

  rate(weights, column, base) {
    const { criteria, bases, sentences } = this.front;
    if (base === undefined || column === base || !bases.includes(column)) return "";
    const [own, priced] = [criteria[column], criteria[base]];
    const size = (weights[column] * own.per_step) / (weights[base] * priced.per_unit);
    const digits = this.moved ? 3 : this.state.digits;
    const number = size.toLocaleString("en-US", { maximumSignificantDigits: digits });
    const amount = number === "1" ? priced.one : priced.before + number + priced.after;
    return fill(sentences.rate, { step: own.step, amount, base: priced.label });
  }

  drawRanking(weighted, { scores, winner }) {
    const efficiency = (row) => (scores[winner] > 0 ? scores[row] / scores[winner] : 1);
    const ranked = this.state.contenders
      .map((each) => ({ ...each, merit: weighted ? efficiency(each.row) : each.worst }))
      .sort((one, other) => other.merit - one.merit);
    const items = ranked.map(({ name, colour, merit }) => {
      const bar = make("span", "bar");
      Object.assign(bar.style, { width: percent(merit), background: colour });
      const figure = `${Math.floor(100 * merit + 1e-6)}%`;
      return make(
        "li",
        "",
        make("span", "title", make("span", "", name), make("span", "", figure)),
        bar,
      );
    });
    const title = make("small", "", this.front.sentences[weighted ? "ranking" : "worst"]);
    this.ranking ??= this.root.appendChild(make("div", "explorer-ranking"));
    this.ranking.replaceChildren(title, make("ol", "", ...items));
  }

  /** Where weights lie on the chart. */
  place(weights) {
    const { free, corners } = this.state.plane;
    const total = sum(free.map((column) => weights[column]));
    const parts = free.map((column) => (total ? weights[column] / total : 1 / free.length));
    return [0, 1].map((axis) => dot(parts, corners.map((corner) => corner[axis])));
  }

  /** Move to a point of the chart, or to the nearest edge. Criteria off the map keep their weight. */
  moveTo(x, y) {
    const { free, corners } = this.state.plane;
    const up = y / corners[0][1];
    const raw = free.length === 2 ? [1 - x, x] : [up, 1 - x - up / 2, x - up / 2];
    const parts = raw.map((part) => Math.max(part, 0));
    const weights = this.weights;
    const room = sum(free.map((column) => weights[column])) || 1;
    free.forEach((column, i) => (weights[column] = (room * parts[i]) / sum(parts)));
    this.move(weights);
  }

  listenToMap() {
    const { overlay, marker } = this;
    const follow = (event) => {
      const box = overlay.getBoundingClientRect();
      const [[left, right], [bottom, top]] = this.state.plane.ranges;
      this.moveTo(
        left + ((event.clientX - box.left) / box.width) * (right - left),
        top - ((event.clientY - box.top) / box.height) * (top - bottom),
      );
    };
    overlay.onpointerdown = (event) => {
      // A finger that is not on the marker may only be scrolling, so it counts when it lifts.
      this.held = event.button === 0 && (event.pointerType !== "touch" || event.target === marker);
      if (this.held) overlay.setPointerCapture(event.pointerId);
      if (this.held && (event.target !== marker || marker.matches(".unset"))) follow(event);
    };
    overlay.onpointermove = (event) => this.held && follow(event);
    overlay.onpointerup = (event) => {
      if (!this.held && event.pointerType === "touch") follow(event);
      this.letGo();
    };
    overlay.onpointercancel = () => this.letGo();
    marker.onkeydown = (event) => {
      const way =
        { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
      if (!way) return;
      event.preventDefault();
      this.moveTo(...this.place(this.weights).map((at, axis) => at + 0.025 * way[axis]));
    };
  }

  /** With more than three criteria the map is a slice, which moves with the weights off it. */
  redrawSlice() {
    const { front, weights, plot } = this;
    const { free, walls } = this.state.plane;
    if (free.length === weights.length || !plot?.data) return;
    const room = sum(free.map((column) => weights[column]));
    const slice = free.map((corner) =>
      weights.map((w, i) => (free.includes(i) ? room * (i === corner) : w))
    );
    const linear = this.state.contenders.map(({ row }) =>
      front.desirability[row].map((
        d,
      ) => (front.form === "additive" ? d : Math.max(Math.log(d), -1e9)))
    );
    const patches = linear.map((own) =>
      linear.map((rival) => rival.map((a, i) => a - own[i])).reduce(clip, slice)
    );
    const outline = (polygon) => [...polygon, ...polygon.slice(0, 1)].map((w) => this.place(w));
    const middle = (polygon) => this.place(weights.map((_, i) => sum(polygon.map((w) => w[i]))));
    const points = ({ part, contender }) =>
      ({
        patch: () => outline(patches[contender]),
        inside: () => outline(walls.reduce(clip, patches[contender])),
        region: () => (walls.length ? outline(walls.reduce(clip, slice)) : []),
        names: () => patches.map((patch) => (patch.length ? middle(patch) : [null, null])),
      })[part]();
    const traces = [...plot.data.keys()].filter((index) => plot.data[index].meta?.part);
    const shapes = traces.map((index) => points(plot.data[index].meta));
    const [x, y] = [0, 1].map((axis) => shapes.map((shape) => shape.map((point) => point[axis])));
    globalThis.Plotly.restyle(
      plot,
      { x, y, text: [this.state.contenders.map((each) => each.tag)] },
      traces,
    ).then(() => hideCollisions(plot.querySelectorAll(".textpoint text")));
  }
}

const explorers = new WeakMap();

/** Streamlit calls this whenever the data changes. The report calls it once, and saves nothing. */
export default function explore({ parentElement, data, setStateValue }) {
  if (!explorers.has(parentElement)) explorers.set(parentElement, new Explorer(parentElement));
  const explorer = explorers.get(parentElement);
  explorer.update(data, setStateValue && ((move) => setStateValue("move", move)));
  return () => {
    explorer.watcher.disconnect();
    explorer.ranking?.remove();
    explorer.overlay.remove();
    explorers.delete(parentElement);
  };
}
