'use strict';
// Names are users' text: they reach the page only through textContent and fillText.
const run = JSON.parse(document.getElementById('data').textContent);
const COLORS = {
  starting: '#dfe4ea', busy: '#2f7fc1', TASK: '#1b9e77', CHUNK: '#6a5acd', BATCH: '#b0559b',
  WAIT: '#f6c667', IDLE: '#efe9dc', mark: '#1d2733', abnormal: '#d62728',
};
const LEGEND = {
  starting: 'JVM starting', busy: 'busy', TASK: 'task', CHUNK: 'loop chunk', BATCH: 'map batch',
  WAIT: 'waiting', IDLE: 'idle worker', mark: 'spawn or trigger', abnormal: 'killed or failed',
};
const GUTTER = 170, AXIS = 22, ROW = 26, GAP = 8, MOST_ROWS = 8, TALLEST = 16000;

const byId = id => document.getElementById(id);
const canvas = byId('timeline');
const pen = canvas.getContext('2d');
const whole = Math.max(run.end, 1);
let from = 0, to = whole, width = 0;

function add(parent, tag, text = '') {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  return child;
}

function writeReport() {
  document.title = byId('title').textContent = run.report.title;
  for (const warning of run.report.warnings) add(byId('warnings'), 'p', warning).className = 'warning';
  if (run.resolution) {
    add(byId('warnings'), 'p', `The trace is large, so spans under ${duration(run.resolution)} are drawn as sums.`);
  }
  for (const [key, text] of Object.entries(LEGEND)) {
    const entry = byId('legend').insertBefore(document.createElement('span'), byId('help'));
    add(entry, 'i').style.background = COLORS[key];
    entry.append(text);
  }
  for (const {heading, columns, rows} of run.report.tables) {
    const section = add(byId('tables'), 'section');
    add(section, 'h2', heading);
    const table = add(section, 'table');
    for (const [tag, cells] of [['th', columns], ...rows.map(row => ['td', row])]) {
      const line = add(table, 'tr');
      for (const cell of cells) add(line, tag, cell);
    }
  }
}

// Each thread has a row of its participant's lane; very many share the rows.
function layOut() {
  const rowsOf = lane => Math.max(1, Math.min(lane.tracks.length, MOST_ROWS));
  const natural = run.lanes.reduce((sum, lane) => sum + rowsOf(lane) * ROW + GAP, 0);
  const scale = Math.min(1, TALLEST / devicePixelRatio / natural);
  let y = AXIS;
  for (const lane of run.lanes) {
    lane.y = y;
    lane.row = ROW * scale;
    lane.tracks.forEach((track, i) => track.y = y + i % MOST_ROWS * lane.row);
    y += (rowsOf(lane) * ROW + GAP) * scale;
  }
  return Math.ceil(y);
}

const xOf = time => GUTTER + (time - from) / (to - from) * (width - GUTTER - 4);
const timeOf = x => from + (x - GUTTER) / (width - GUTTER - 4) * (to - from);
const isAbnormal = lane => /^(killed|failed)/.test(lane.exit);

function duration(micros, digits = 3) {
  const [unit, size] = micros >= 1e6 ? ['s', 1e6] : micros >= 1e3 ? ['ms', 1e3] : ['µs', 1];
  return `${Number((micros / size).toPrecision(digits))} ${unit}`;
}

function bar(start, end, y, height, color, label) {
  if (end < from || start > to) return;
  const left = xOf(Math.max(start, from)), length = xOf(Math.min(end, to)) - left;
  pen.fillStyle = color;
  // A hairline parts neighbours that are wide enough to tell apart.
  pen.fillRect(left, y, label && length > 4 ? length - 0.7 : length, height - 2);
  if (label && height >= ROW && length > 30 && pen.measureText(label).width < length - 8) {
    pen.fillStyle = [COLORS.WAIT, COLORS.IDLE].includes(color) ? COLORS.mark : '#fff';
    pen.fillText(label, left + 4, y + height / 2);
  }
}

function tick(time, y, height, thickness, color) {
  if (time < from || time > to) return;
  pen.fillStyle = color;
  pen.fillRect(xOf(time) - thickness / 2, y, thickness, height);
}

function drawAxis() {
  const rough = (to - from) / Math.max(2, (width - GUTTER) / 110);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find(factor => factor * power >= rough);
  for (let n = Math.ceil(from / step); n * step <= to; n++) {
    tick(n * step, AXIS - 6, height, 1, '#e4e8ed');
    pen.fillStyle = '#5b6877';
    const label = n === 0 ? '0' : duration(n * step, 10);
    if (xOf(n * step) + pen.measureText(label).width < width) pen.fillText(label, xOf(n * step), 8);
  }
}

function drawLane(lane) {
  if (lane.row > 10) {
    pen.fillStyle = COLORS.mark;
    pen.fillText(`participant ${lane.index}  PID ${lane.pid}`, 0, lane.y + lane.row / 2, GUTTER - 8);
    pen.fillStyle = '#5b6877';
    for (const track of lane.tracks.slice(1, MOST_ROWS)) {
      pen.fillText(track.name.slice(0, 24), 12, track.y + lane.row / 2, GUTTER - 20);
    }
  }
  bar(lane.spawned, lane.start, lane.y, lane.row, COLORS.starting);
  for (const track of lane.tracks) {
    bar(track.start, track.end, track.y, lane.row, COLORS.busy);
    for (const [start, end, activity, name] of track.spans) {
      bar(start, end, track.y, lane.row, COLORS[activity], run.texts[name]);
    }
  }
  for (const [time] of lane.marks) tick(time, lane.y - 3, lane.row / 2, 1.5, COLORS.mark);
  if (isAbnormal(lane)) tick(lane.end, lane.y - 3, lane.row + 4, 4, COLORS.abnormal);
}

function draw() {
  width = canvas.clientWidth;
  canvas.style.height = `${height}px`;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = '12px system-ui, sans-serif';
  pen.textBaseline = 'middle';
  drawAxis();
  run.lanes.forEach(drawLane);
}

function describe(x, y) {
  const lane = run.lanes.findLast(candidate => candidate.y <= y);
  if (!lane || x < GUTTER) return '';
  const time = timeOf(x), near = moment => Math.abs(xOf(moment) - x) < 3;
  if (lane.exit && near(lane.end)) return `${lane.exit}, at ${duration(lane.end, 6)}`;
  const mark = y < lane.y + lane.row / 2 && lane.marks.find(([moment]) => near(moment));
  if (mark) return `${run.texts[mark[1]]}, at ${duration(mark[0], 6)}`;
  for (const track of lane.tracks.filter(t => t.y <= y && y < t.y + lane.row)) {
    const span = track.spans.findLast(([start, end]) => start <= time && time <= end);
    if (span) {
      const [start, end, activity, name, detail] = span;
      return `${LEGEND[activity]}: ${run.texts[name]} ${run.texts[detail]}\n` +
          `${duration(end - start)} from ${duration(start, 6)}, thread "${track.name}"`;
    }
    if (track.start <= time && time <= track.end) return `busy, thread "${track.name}"`;
  }
  const starting = lane.spawned <= time && time <= lane.start;
  return starting ? `JVM starting, ${duration(lane.start - lane.spawned)}` : '';
}

function view(start, length) {
  from = Math.max(0, Math.min(start, whole - length));
  to = from + length;
  draw();
}

canvas.addEventListener('wheel', event => {
  if (event.offsetX < GUTTER) return;
  event.preventDefault();
  const pivot = timeOf(event.offsetX);
  const length = Math.min(whole, Math.max(1, (to - from) * Math.exp(event.deltaY / 400)));
  view(pivot - (pivot - from) * length / (to - from), length);
}, {passive: false});
canvas.addEventListener('pointermove', event => {
  if (event.buttons) view(timeOf(GUTTER - event.movementX), to - from);
  const tip = byId('tip');
  tip.textContent = describe(event.offsetX, event.offsetY);
  tip.hidden = !tip.textContent;
  tip.style.left = '0';
  tip.style.left = `${Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 20)}px`;
  tip.style.top = `${event.clientY + 16}px`;
});
canvas.addEventListener('pointerleave', () => byId('tip').hidden = true);
canvas.addEventListener('dblclick', () => view(0, whole));
addEventListener('resize', draw);

const height = layOut();
writeReport();
draw();
