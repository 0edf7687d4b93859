import { strToU8, zipSync } from 'fflate';

export const xmlText = (text) => String(text).replaceAll('&', '&amp;').replaceAll('<', '&lt;');

const FORMATS = { percent: 9, date: 14, time: 20, code: 164, euro: 165, longDate: 166 };
const CODES = { 164: '000', 165: '#,##0.00\\ [$€-407];[Red]"due "0', 166: 'd\\ mmmm\\ yyyy' };

function stylesOf(formats) {
  const ids = formats.map((format, i) => FORMATS[format] ?? (typeof format === 'number' ? format : 200 + i));
  const codes = ids.flatMap((id, i) =>
    id < 164
      ? []
      : `<numFmt numFmtId="${id}" formatCode="${xmlText(CODES[id] ?? formats[i]).replaceAll('"', '&quot;')}"/>`,
  );
  return `<styleSheet><numFmts>${codes.join('')}</numFmts><cellXfs><xf numFmtId="0"/>${ids.map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></styleSheet>`;
}

/**
 * A cell is a string, a number, a boolean, `{ format, value }`, or `{ type, xml }` for one written out. A format is a
 * name from the list above, the id of a built-in one, or a code. `parts` takes the place of whole files.
 */
export function workbook(sheets, { is1904 = false, parts = {} } = {}) {
  const strings = [];
  const formats = [];
  const cellOf = (cell, r) => {
    if (cell === null) return '';
    if (typeof cell === 'string') return `<c r="${r}" t="s"><v>${strings.push(cell) - 1}</v></c>`;
    if (typeof cell === 'boolean') return `<c r="${r}" t="b"><v>${Number(cell)}</v></c>`;
    if (cell.xml) return `<c r="${r}" t="${cell.type}">${cell.xml}</c>`;
    if (cell.format && !formats.includes(cell.format)) formats.push(cell.format);
    return `<c r="${r}" s="${formats.indexOf(cell.format) + 1}"><v>${cell.value ?? cell}</v></c>`;
  };
  const files = sheets.map(({ rows, merged = [], hidden = [] }, i) => {
    const data = rows.map(
      (cells, y) =>
        `<row r="${y + 1}" hidden="${hidden.includes(y + 1)}">${cells.map((cell, x) => cellOf(cell, 'ABCDEFGH'[x] + (y + 1))).join('')}</row>`,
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
    ['xl/styles.xml', stylesOf(formats)],
    [
      'xl/sharedStrings.xml',
      `<sst>${strings.map((text) => `<si><t>${xmlText(text)}</t></si>`).join('')}</sst>`,
    ],
  );
  return zipSync(
    Object.fromEntries([...files, ...Object.entries(parts)].map(([name, xml]) => [name, strToU8(xml)])),
  );
}
