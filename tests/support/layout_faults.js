// What is wrong with a page's layout, as a list of sentences. It is empty if nothing is.
(() => {
  const faults = new Set();
  const width = document.documentElement.clientWidth;
  const root = document.querySelector("[data-testid=stMain]") ?? document.body;
  const TABLES = ".grid, [data-testid=stDataFrame]";
  const all = (selector, within = root) =>
    [...within.querySelectorAll(selector)].filter((each) =>
      each.checkVisibility({ opacityProperty: true, visibilityProperty: true })
    );
  const said = (element) => `"${element.textContent.trim().slice(0, 40)}"`;

  for (const element of [root, ...all(`:not(svg *, input, ${TABLES}, :is(${TABLES}) *)`)]) {
    const { overflowX, textOverflow } = getComputedStyle(element);
    const box = element.getBoundingClientRect();
    if (box.width <= 1 || element.closest(".js-plotly-plot")) continue;
    if (box.right > width + 1) faults.add(`${said(element)} is off the screen`);
    if (element.scrollWidth <= element.clientWidth + 1) continue;
    if (/auto|scroll/.test(overflowX)) faults.add(`${said(element)} scrolls sideways`);
    else if (textOverflow === "ellipsis") faults.add(`${said(element)} is cut short`);
  }

  const texts = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const node = texts.currentNode;
    if (node.parentElement.closest("svg, script, style, code, canvas")) continue;
    for (const word of node.data.matchAll(/[\p{L}\d]{2,}/gu)) {
      const range = new Range();
      range.setStart(node, word.index);
      range.setEnd(node, word.index + word[0].length);
      const lines = new Set([...range.getClientRects()].map((part) => Math.round(part.top)));
      if (lines.size > 1) faults.add(`"${word[0]}" is broken`);
    }
  }

  if (width < 640) {
    for (const column of all("[data-testid=stColumn]")) {
      const narrow = column.offsetWidth < 0.4 * width && column.innerText.trim();
      if (narrow) faults.add(`${said(column)} is in a column that does not stack`);
    }
  }

  /** The corners of each line's letters on the screen, since labels may be slanted. */
  const outlines = (text) => {
    const lines = [...text.querySelectorAll("tspan.line")];
    return (lines.length ? lines : [text]).map((line) => {
      const { x, y, width, height } = line.getBBox();
      const [top, bottom] = [y + 0.2 * height, y + 0.8 * height];
      return [[x, top], [x + width, top], [x + width, bottom], [x, bottom]].map((corner) =>
        new DOMPoint(...corner).matrixTransform(text.getScreenCTM())
      );
    });
  };
  /** Two rectangles overlap unless a side of one separates them. */
  const overlap = (one, other) =>
    [one, other].flatMap(([a, b, c]) => [[a, b], [b, c]]).every(([from, to]) => {
      const [a, b] = [one, other].map((corners) =>
        corners.map(({ x, y }) => x * (to.x - from.x) + y * (to.y - from.y))
      );
      return Math.max(...a) > Math.min(...b) && Math.max(...b) > Math.min(...a);
    });

  for (const chart of all(".js-plotly-plot")) {
    const frame = chart.querySelector(".main-svg").getBoundingClientRect();
    const name = chart.closest("[class*=st-key-chart]")?.className.match(/chart-\S+/) ?? chart.id;
    const labels = all("svg text", chart).filter((text) => text.textContent.trim())
      .map((text) => ({ text, lines: outlines(text) }));
    if (frame.right > width + 1) faults.add(`${name} is off the screen`);
    for (const area of all(".nsewdrag", chart)) {
      const box = area.getBoundingClientRect();
      if (box.width < 130 || box.height < 45) faults.add(`${name} has no room to plot`);
    }
    if (all(".legend .scrollbar", chart).some((bar) => bar.getBBox().height)) {
      faults.add(`${name} hides some of its legend`);
    }
    labels.forEach(({ text, lines }, index) => {
      const outside = ({ x, y }) =>
        x < frame.left - 1 || x > frame.right + 1 || y < frame.top - 1 || y > frame.bottom + 1;
      if (lines.flat().some(outside)) faults.add(`${name}: ${said(text)} is clipped`);
      for (const other of labels.slice(0, index)) {
        if (lines.some((line) => other.lines.some((each) => overlap(line, each)))) {
          faults.add(`${name}: ${said(text)} prints over ${said(other.text)}`);
        }
      }
    });
  }
  return [...faults];
})();
