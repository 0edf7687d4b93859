const [WIDTH, LEFT, BAR, ROW] = [760, 200, 440, 22];

/** One panel of bars for each result, on a linear scale. A bar too long to fit is cut off with an arrow. */
export function chart(results, format) {
  const parts = [];
  let y = 8;
  for (const { title, unit, figures } of results) {
    const bars = Object.entries(figures).sort(([, a], [, b]) => a.median - b.median);
    const scale = Math.min(bars.at(-1)[1].median, 25 * figures.volute.median);
    y += 26;
    parts.push(`<text x="16" y="${y}" font-weight="bold">${title}</text>`);
    for (const [name, { median }] of bars) {
      y += ROW;
      const end = LEFT + Math.max(2, Math.round(Math.min(median / scale, 1) * BAR));
      const tip = median > scale ? `L${end + 8} ${y - 5}` : '';
      parts.push(
        `<text x="${LEFT - 8}" y="${y}" text-anchor="end">${name}</text>`,
        `<path d="M${LEFT} ${y - 12}H${end}${tip}L${end} ${y + 2}H${LEFT}Z" fill="${name === 'volute' ? '#0b6b57' : '#b4bbc1'}"/>`,
        `<text x="${end + 14}" y="${y}">${format(median, unit)}</text>`,
      );
    }
    y += 10;
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${y + 12}" font-family="sans-serif" font-size="13" fill="#1d2327">`,
    '<title>Time for one operation. Shorter is better.</title>',
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...parts,
    '</svg>\n',
  ].join('\n');
}
