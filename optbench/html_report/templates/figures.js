// Each figure is a function of the data and the view that gives {config, note} for Chart.js, or just a note.

const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const short = (value) => (typeof value === "number" ? String(+value.toPrecision(5)) : value);

function curve(data, m, points, more = {}) {
  const colour = data.colours[m % data.colours.length];
  const borderDash = data.dashes[m % data.dashes.length].map((length) => 2 * length);
  const look = { borderColor: colour, backgroundColor: colour, borderDash, borderWidth: 2 };
  return { label: data.methods[m], data: points, pointRadius: 0, pointHitRadius: 8, ...look, ...more };
}

function chart(datasets, x, y, tip, type = "line") {
  const axis = ({ text, ...rest }) => ({ type: "linear", title: { display: true, text }, ...rest });
  return {
    type,
    data: { datasets },
    options: {
      animation: false,
      maintainAspectRatio: false,
      locale: "en",
      interaction: { mode: "nearest", intersect: false },
      scales: { x: axis(x), y: axis(y) },
      plugins: {
        legend: { display: type === "line", position: "bottom", labels: { boxHeight: 0, boxWidth: 40 } },
        tooltip: { callbacks: { title: () => "", label: ({ dataset, raw }) => `${dataset.label}: ${tip(raw)}` } },
      },
    },
  };
}

// The finest series of round numbers for which the axis has room.
function roundTicks(axis) {
  const room = Math.max(2, Math.floor(axis.isHorizontal() ? axis.chart.width / 58 : axis.chart.height / 50));
  const [first, last] = [axis.min, axis.max].map((end) => Math.floor(Math.log10(end)));
  const decades = Array.from({ length: last - first + 1 }, (_, k) => first + k);
  const ticksAt = (factors, stride = 1) => decades.filter((decade) => decade % stride === 0)
    .flatMap((decade) => factors.map((factor) => Number(`${factor}e${decade}`))).filter((value) => axis.min <= value && value <= axis.max);
  const series = [[1, 1.2, 1.5, 2, 3, 4, 6, 8], [1, 1.5, 2, 3, 5, 7], [1, 2, 5], [1, 3]].map((factors) => ticksAt(factors));
  const values = series.find((ticks) => ticks.length <= room) ?? ticksAt([1], Math.ceil(decades.length / room));
  axis.ticks = (values.length ? values : [axis.min, axis.max]).map((value) => ({ value }));
}

const tickText = (value) => (value >= 1e5 || value < 1e-3 ? value.toExponential().replace("+", "") : short(value));
const logAxis = (text, more) => ({ text, type: "logarithmic", afterBuildTicks: roundTicks, ticks: { callback: tickText, autoSkip: false, maxRotation: 0 }, ...more });
const shareAxis = (count) => ({ text: `Share of ${counted(count, "problem")}`, min: 0, max: 1 });
const percent = (share) => `${(100 * share).toFixed(1)}%`;

// The methods that have the values, the problems that all of those have run, and what to say of the rest.
function comparable(data, view, has) {
  const isPending = (m, p) => statusOf(data.runs[m][p]) === "pending";
  const methods = view.methods.filter((m) => has(m) && !view.problems.every((p) => isPending(m, p)));
  const problems = view.problems.filter((p) => !methods.some((m) => isPending(m, p)));
  const lacking = view.methods.filter((m) => !methods.includes(m)).map((m) => data.methods[m]);
  const unfinished = view.problems.length - problems.length;
  const leftOut = (lacking.length ? ` Left out for lack of comparable data: ${lacking.join(", ")}.` : "") +
    (unfinished ? ` Left out, as not every method has been run there: ${counted(unfinished, "problem")}.` : "");
  return { methods, problems, leftOut };
}

function paidCosts(data, { problems, ...rest }) {
  const { costRange: [lowest, highest], unmeasured, higher_is_better } = rest.metric;
  const view = { ...rest, problems: problems.filter((p) => !unmeasured.includes(data.functions[data.problems[p][0]])) };
  const [comparedWith] = comparableGroups(view);
  const has = (m) => comparedWith.includes(m) && view.problems.every((p) => !isSolved(data.runs[m][p]) || valueOf(data.runs[m][p], view) !== null);
  const bounded = (value) => (value === Infinity ? highest : Math.max(value, lowest));
  const cost = (run) => (isSolved(run) ? bounded(valueOf(run, view)) ** (higher_is_better ? -1 : 1) : Infinity);
  const found = comparable(data, view, has);
  return { ...found, costs: found.methods.map((m) => found.problems.map((p) => cost(data.runs[m][p]))) };
}

// The share of the values that are at most x, from first to last.
function steps(values, first, last) {
  const shares = new Map([[first, 0]]);
  values.filter((x) => x !== null && x <= last).sort((a, b) => a - b).forEach((x, k) => shares.set(Math.max(x, first), (k + 1) / values.length));
  const points = [...shares].map(([x, y]) => ({ x, y }));
  return [...points, { x: last, y: points.at(-1).y }];
}

const greatest = (rows, least) => rows.flat().reduce((most, x) => (Number.isFinite(x) && x > most ? x : most), least);

function performanceProfile(data, view) {
  const { methods, problems, costs, leftOut } = paidCosts(data, view);
  const ratios = costs.map((row) => row.map((cost, k) => cost / Math.min(...costs.map((other) => other[k]))));
  const last = greatest(ratios, 2) ** 1.05;
  const curves = methods.map((m, k) => curve(data, m, steps(ratios[k], 1, last), { stepped: "before" }));
  return {
    config: chart(curves, logAxis(`${view.title}, ratio to the best`, { min: 1, max: last }), shareAxis(problems.length),
      ({ x, y }) => `${percent(y)} within ${short(x)} times the best`),
    note: `The share of problems ${data.success} within a multiple of the best method's value. Higher is better; a failed run never counts.${leftOut}`,
  };
}

function dataProfile(data, view) {
  const level = data.levels[view.tolerance][view.metric.name];
  if (!level) return { note: "This metric is not kept at each level. Choose iterations, evaluations or cost." };
  const { methods, problems, leftOut } = comparable(data, view, (m) => level.costs[m]);
  const costs = methods.map((m) => problems.map((p) => level.costs[m][p]));
  const last = level.exactTo ?? greatest(costs, 10) ** 1.05;
  const curves = methods.map((m, k) => curve(data, m, steps(costs[k], 1, last), { stepped: "before" }));
  return {
    config: chart(curves, logAxis(view.title, { min: 1, max: last }), shareAxis(problems.length), ({ x, y }) => `${percent(y)} within ${short(x)}`),
    note: `The share of problems on which, within a budget, f came within ${view.tolerance} of the way from its start to the least f that any of the experiment's methods reached.${leftOut}`,
  };
}

function accuracyProfile(data, view) {
  const { methods, problems, leftOut } = comparable(data, view, (m) => data.digits[m]);
  const curves = methods.map((m) => {
    const negated = problems.map((p) => (data.digits[m][p] === null ? null : -data.digits[m][p]));
    return curve(data, m, steps(negated, -16, 0).map(({ x, y }) => ({ x: Math.abs(x), y })).reverse(), { stepped: "after" });
  });
  return {
    config: chart(curves, { text: "Digits gained in f, at least", min: 0, max: 16 }, shareAxis(problems.length), ({ x, y }) => `${percent(y)} with ${short(x)} digits`),
    note: `How near the final f is to the least that any of the experiment's methods ended at, relative to the start.${leftOut}`,
  };
}

function logRatios(data, view) {
  const { methods, problems, costs } = paidCosts(data, { ...view, methods: view.methods.slice(0, 2) });
  if (methods.length < 2) return { note: "Choose two methods that have this metric." };
  const [first, second] = methods.map((m) => data.methods[m]);
  const ratios = problems.map((p, k) => ({ p, log: Math.log2(costs[0][k] / costs[1][k]) })).filter(({ log }) => !Number.isNaN(log));
  const height = 1.15 * greatest(ratios.map(({ log }) => Math.abs(log)), 1);
  const bars = ratios.map(({ p, log }) => ({ p, log, y: Math.max(-height, Math.min(log, height)) })).sort((a, b) => a.y - b.y).map((bar, k) => ({ ...bar, x: k + 1 }));
  const look = { barPercentage: 1, categoryPercentage: 1, backgroundColor: bars.map(({ log }) => data.colours[Number.isFinite(log) ? 2 : 1]) };
  const tip = ({ p, log }) => `${problemName(data, p)}: ${Number.isFinite(log) ? short(2 ** log) : `${log > 0 ? first : second} failed`}`;
  return {
    config: chart([{ label: `${first} / ${second}`, data: bars, ...look }], { text: "Problems, sorted", grid: { display: false } }, { text: `${view.title}, log2 of the ratio` }, tip, "bar"),
    note: `The first two chosen methods. Below zero ${first} is better, above it ${second}. Orange: the other failed. Both failed on ${problems.length - bars.length} more.`,
  };
}

function costAgainstSize(data, view) {
  const curves = view.methods.map((m) => {
    const failed = new Set(view.problems.filter((p) => !isSolved(data.runs[m][p])).map((p) => data.problems[p][0]));
    const logs = new Map();
    for (const p of view.problems) {
      const [[f, n], cost] = [data.problems[p], valueOf(data.runs[m][p], view)];
      if (n && cost && !failed.has(f)) logs.set(n, [...(logs.get(n) ?? []), Math.log(cost)]);
    }
    const points = [...logs].map(([x, all]) => ({ x, y: Math.exp(all.reduce((a, b) => a + b) / all.length), count: all.length }));
    return curve(data, m, points.sort((a, b) => a.x - b.x), { pointRadius: 3 });
  });
  return {
    config: chart(curves, logAxis("n"), logAxis(view.title), ({ x, y, count }) => `${short(y)} at n = ${x}, over ${counted(count, "function")}`),
    note: "The geometric mean over the functions that a method solved at every chosen n, so compare slopes rather than heights.",
  };
}

const FIGURES = {
  "Performance profile": performanceProfile,
  "Data profile": dataProfile,
  "Accuracy profile": accuracyProfile,
  "Log-ratio": logRatios,
  "Cost against n": costAgainstSize,
};

const problemName = (data, p) => `${data.functions[data.problems[p][0]]}, n = ${data.problems[p][1] || "-"}`;

// A method's traces are joined into three columns: the evaluations, the gap and the gradient norm.
function samplesOf({ starts, columns }, p) {
  return Array.from({ length: starts[p + 1] - starts[p] }, (_, k) => columns.map((values) => values[starts[p] + k]));
}

// Logarithms are drawn, since values reach 1e308.
function convergence(data, view, traces, p, column, title) {
  const samples = view.methods.map((m) => samplesOf(traces[m], p).filter((sample) => sample[column] !== null && sample[column] >= 0));
  const values = samples.flat().map((sample) => sample[column]);
  const floor = Math.min(1, ...values.filter((value) => value > 0)) / 10; // where an exact zero is drawn
  const height = (value) => Math.log10(Math.max(value, floor));
  const curves = view.methods.flatMap((m, k) => {
    if (!samplesOf(traces[m], p).length) return [];
    const run = data.runs[m][p];
    const ending = isSolved(run) ? data.success : statusOf(run).replaceAll("_", " ");
    const points = samples[k].map((sample) => ({ x: sample[0], y: height(sample[column]), value: sample[column] }));
    return curve(data, m, points, { label: `${data.methods[m]} (${ending})`, pointRadius: points.map((_, j) => (j === points.length - 1 ? 3 : 0)) });
  });
  return chart(curves, logAxis("Function evaluations"), { text: title, ticks: { precision: 0, callback: (level) => `1e${level}` } }, ({ x, value }) => `${value} after ${x} evaluations`);
}
