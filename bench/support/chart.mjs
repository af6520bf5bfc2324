import { median } from "./report.mjs";

const ROW = 16;
const LEFT = 150;
const WIDTH = 760;

/** An SVG with a bar for each server in each workload, as a multiple of Fastify's rate. */
export function chart(results) {
  const groups = Object.entries(results).map(([workload, servers]) => ({
    workload,
    bars: Object.entries(servers).map(([name, { rates }]) => [
      name,
      median(rates.map((rate, round) => rate / servers.fastify.rates[round])),
    ]),
  }));
  const scale = (WIDTH - LEFT - 50) / Math.max(...groups.flatMap(({ bars }) => bars.map(([, value]) => value)));
  const shapes = [];
  let y = 40;
  for (const { workload, bars } of groups) {
    shapes.push(`<text x="12" y="${y + 11}" font-weight="bold">${workload}</text>`);
    for (const [name, value] of bars) {
      const length = Math.round(value * scale);
      shapes.push(
        `<text x="${LEFT - 8}" y="${y + 11}" text-anchor="end">${name}</text>`,
        `<rect x="${LEFT}" y="${y}" width="${length}" height="${ROW - 3}" fill="${name === "typewell" ? "#0b7a75" : "#b8c2cc"}"/>`,
        `<text x="${LEFT + length + 6}" y="${y + 11}">${value.toFixed(2)}</text>`,
      );
      y += ROW;
    }
    y += 12;
  }
  const title = "Requests a second, as a multiple of Fastify's";
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${y}" font-family="sans-serif" font-size="12" fill="#1f2933">
<title>${title}</title>
<rect width="${WIDTH}" height="${y}" fill="#fff"/>
<text x="12" y="22" font-size="14" font-weight="bold">${title}</text>
${shapes.join("\n")}
</svg>
`;
}
