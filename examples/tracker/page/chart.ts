import type { Counts } from "../database/days.js";

const DAY = 24 * 3600 * 1000;

/** The smallest round number that reaches `highest` in four steps. */
function stepFor(highest: number): number {
  const least = Math.max(highest / 4, 1);
  const power = 10 ** Math.floor(Math.log10(least));
  const steps = [1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10].map((factor) => factor * power);
  return steps.find((step) => step >= least && Number.isInteger(step)) ?? least;
}

/** Lines and axes for the totals, in a box of 100 by 100 that the page stretches to fit. */
export function chartOf(totals: readonly Counts[]) {
  const [first, last] = [totals[0], totals.at(-1)];
  if (!first || !last) return undefined;
  const start = Date.parse(first.date);
  const span = Date.parse(last.date) - start;
  const names = (["recovered", "deaths", "confirmed"] as const).filter(
    (name) => name === "confirmed" || totals.some((day) => day[name] > 0),
  );
  const step = stepFor(totals.reduce((most, day) => Math.max(most, ...names.map((name) => day[name])), 0));
  const point = (x: number, count: number) => `${x.toFixed(2)},${(100 - (25 * count) / step).toFixed(2)}`;
  const lines = names.map((name) => {
    // A single day is drawn as a level line.
    const points =
      span === 0
        ? [point(0, first[name]), point(100, first[name])]
        : totals.map((day) => point((100 * (Date.parse(day.date) - start)) / span, day[name]));
    return { name, points: points.join(" ") };
  });
  const middle = new Date(start + Math.round(span / DAY / 2) * DAY).toISOString().slice(0, 10);
  return {
    lines,
    counts: [4, 3, 2, 1, 0].map((steps) => steps * step),
    dates: [...new Set([first.date, middle, last.date])],
  };
}
