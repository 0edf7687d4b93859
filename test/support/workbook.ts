import { strToU8, zipSync } from 'fflate';

export const xmlText = (text) => String(text).replaceAll('&', '&amp;').replaceAll('<', '&lt;');

const FORMATS = { percent: 9, date: 14, time: 20, code: 164, euro: 165, longDate: 166 };
const STYLES = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000"/><numFmt numFmtId="165" formatCode="#,##0.00\\ [$€-407];[Red]&quot;due &quot;0"/><numFmt numFmtId="166" formatCode="d\\ mmmm\\ yyyy"/></numFmts><cellXfs><xf numFmtId="0"/>${Object.values(
  FORMATS,
)
  .map((id) => `<xf numFmtId="${id}"/>`)
  .join('')}</cellXfs></styleSheet>`;

/** A cell is a string, a number, a boolean, `{ format, value }`, or `{ type, xml }` for one written out. */
export function workbook(sheets, { is1904 = false } = {}) {
  const strings = [];
  const cellOf = (cell, r) => {
    if (cell === null) return '';
    if (typeof cell === 'string') return `<c r="${r}" t="s"><v>${strings.push(cell) - 1}</v></c>`;
    if (typeof cell === 'boolean') return `<c r="${r}" t="b"><v>${Number(cell)}</v></c>`;
    if (cell.xml) return `<c r="${r}" t="${cell.type}">${cell.xml}</c>`;
    return `<c r="${r}" s="${Object.keys(FORMATS).indexOf(cell.format) + 1}"><v>${cell.value ?? cell}</v></c>`;
  };
  const files = sheets.map(({ rows, merged = [] }, i) => {
    const data = rows.map(
      (cells, y) =>
        `<row r="${y + 1}">${cells.map((cell, x) => cellOf(cell, 'ABCDEFGH'[x] + (y + 1))).join('')}</row>`,
    );
    const merges = merged.map((ref) => `<mergeCell ref="${ref}"/>`).join('');
    return [
      `xl/worksheets/sheet${i}.xml`,
      `<worksheet><sheetData>${data.join('')}</sheetData><mergeCells>${merges}</mergeCells></worksheet>`,
    ];
  });
  const tabs = sheets.map(
    ({ name = 'Sheet1', state = 'visible' }, i) => `<sheet name="${name}" state="${state}" r:id="r${i}"/>`,
  );
  const links = sheets.map((_, i) => `<Relationship Id="r${i}" Target="worksheets/sheet${i}.xml"/>`);
  files.push(
    [
      'xl/workbook.xml',
      `<workbook xmlns:r="r"><workbookPr date1904="${is1904}"/><sheets>${tabs.join('')}</sheets></workbook>`,
    ],
    ['xl/_rels/workbook.xml.rels', `<Relationships>${links.join('')}</Relationships>`],
    ['xl/styles.xml', STYLES],
    [
      'xl/sharedStrings.xml',
      `<sst>${strings.map((text) => `<si><t>${xmlText(text)}</t></si>`).join('')}</sst>`,
    ],
  );
  return zipSync(Object.fromEntries(files.map(([name, xml]) => [name, strToU8(xml)])));
}
