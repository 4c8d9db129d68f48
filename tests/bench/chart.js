// Draws scenarios as an SVG of bars. Each scenario has its own scale.

const WIDTH = 760, LABELS = 230, LONGEST_BAR = 440, ROW = 24;

/** `scenarios` are `{title, bars}`, where each bar is `{title, median, least, most}` a second. */
export function chart(scenarios) {
  const shapes = [];
  let y = 0;
  for (const { title, bars } of scenarios) {
    const xOf = (value) => Math.round(LABELS + (LONGEST_BAR * value) / Math.max(...bars.map(({ most }) => most)));
    shapes.push(`<text x="16" y="${(y += 32)}" font-weight="bold">${title}</text>`);
    for (const bar of bars) {
      y += ROW;
      shapes.push(
        `<text x="${LABELS - 8}" y="${y}" text-anchor="end">${bar.title}</text>`,
        `<path d="M${LABELS} ${y - 5}H${xOf(bar.median)}" stroke="${bar === bars[0] ? '#2563eb' : '#a8b0bd'}" stroke-width="17"/>`,
        `<path d="M${xOf(bar.least)} ${y - 5}H${xOf(bar.most)}" stroke="#111"/>`,
        `<text x="${xOf(bar.most) + 8}" y="${y}">${Math.round(bar.median).toLocaleString('en')}</text>`,
      );
    }
  }
  shapes.push(`<text x="16" y="${(y += 34)}" fill="#555">Jobs a second. A bar is the median of the runs, and a line is their range.</text>`);
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${y + 16}" font-family="sans-serif" font-size="14">
<rect width="100%" height="100%" fill="#fff"/>\n${shapes.join('\n')}\n</svg>\n`;
}
