import { UsageError } from '../../values/errors';
import { checkLimit, LIMITS } from '../limits';
import { type Entry, isBlank, type Line, type Sheet } from './sheet';
import { type Formatter, formattersOf } from './xlsx-formats';
import { type Element, parseXml } from './xml';
import { Archive } from './zip';

export interface Worksheet {
  readonly name: string;
  readonly isHidden: boolean;
  read(): Sheet;
}

interface Workbook {
  readonly strings: readonly string[];
  readonly formatters: readonly Formatter[];
}

/** The text for a formula that was saved with no result. It is treated like a formula error such as #REF!. */
export const NO_RESULT = '#UNCALCULATED!';

/** The sheets of a workbook. Each is unpacked when it is read. */
export function worksheetsOf(bytes: Uint8Array): Worksheet[] {
  const archive = new Archive(bytes);
  const files = archive.read((name) =>
    /^xl\/(_rels\/)?(workbook|styles|sharedstrings)\d*\.xml(\.rels)?$/.test(name),
  );
  const part = (name: string, take?: (element: Element) => boolean): Element | undefined => {
    const text = files.get(name) ?? files.get(name.replace('.', '2.'));
    return text === undefined ? undefined : parseXml(text, take);
  };
  const root = part('xl/workbook.xml');
  if (root === undefined)
    throw new UsageError(
      'This archive is not an .xlsx workbook, or is cut short. Save the sheet as .xlsx or CSV.',
    );
  const strings: string[] = [];
  part('xl/sharedstrings.xml', (element) => element.name === 'si' && strings.push(richText(element)) > 0);
  const is1904 = ['1', 'true'].includes(root.child('workbookPr')?.attributes.date1904 ?? '');
  const workbook = { strings, formatters: formattersOf(part('xl/styles.xml'), is1904) };
  const links = part('xl/_rels/workbook.xml.rels')?.children ?? [];
  const targets = new Map(
    links.map(({ attributes }) => [attributes.Id, attributes.Target?.toLowerCase() ?? '']),
  );
  return (root.child('sheets')?.children ?? []).map(({ attributes }) => {
    const name = attributes.name ?? '';
    const target = targets.get(Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1]);
    const path = target?.startsWith('/') ? target.slice(1) : `xl/${target}`;
    const read = (): Sheet => {
      const text = archive.read((it) => it === path).get(path);
      if (text === undefined)
        throw new UsageError(`The workbook is damaged: the sheet ${JSON.stringify(name)} is missing.`);
      return { name, lines: linesOf(text, workbook) };
    };
    return { name, isHidden: /hidden/i.test(attributes.state ?? ''), read };
  });
}

function richText(element: Element): string {
  const runs = [element, ...element.all('r')].map((run) => run.child('t')?.text ?? '');
  return runs
    .join('')
    .replace(/_x([\da-f]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
}

function placeOf(reference: string): [row: number, column: number] {
  const [, letters, digits] = /^\$?([A-Z]{1,3})\$?(\d{1,7})$/i.exec(reference) ?? [];
  if (letters === undefined)
    throw new UsageError(
      `The workbook is damaged: it names a cell ${JSON.stringify(reference.slice(0, 20))}.`,
    );
  return [
    Number(digits),
    [...letters].reduce((sum, letter) => 26 * sum + Number.parseInt(letter, 36) - 9, 0) - 1,
  ];
}

function linesOf(text: string, workbook: Workbook): Line[] {
  const rows = new Map<number, Entry[]>();
  let count = 0;
  const put = (row: number, column: number, entry: Entry): void => {
    const cells = rows.get(row) ?? [];
    count += Math.max(1, column + 1 - cells.length);
    checkLimit('The number of cells', count, LIMITS.cells);
    checkLimit('The number of columns', column + 1, LIMITS.columns);
    checkLimit('The number of rows', rows.set(row, cells).size, LIMITS.rows);
    cells[column] = entry;
  };
  let [row, column] = [1, 0];
  const merged: string[] = [];
  parseXml(text, (element) => {
    const { r, ref } = element.attributes;
    if (element.name === 'c') {
      if (r !== undefined) [row, column] = placeOf(r);
      const entry = entryOf(element, workbook);
      if (!isBlank(entry)) put(row, column, entry);
      column++;
    } else if (element.name === 'row') [row, column] = [(Number(r) || row) + 1, 0];
    else if (element.name === 'mergeCell') merged.push(ref ?? '');
    return !['v', 'f', 'is', 'r', 't'].includes(element.name);
  });
  for (const range of merged) {
    const [first = '', last = first] = range.split(':');
    const [[top, left], [bottom, right]] = [placeOf(first), placeOf(last)];
    const entry = rows.get(top)?.[left];
    if (entry === undefined || right < left) continue;
    // A merged cell that is alone in its row is a title or a note, and not a rule.
    const isBanner = right > left && rows.get(top)?.filter((cell) => cell !== undefined).length === 1;
    if (isBanner) rows.delete(top);
    else for (let i = top; i <= bottom; i++) for (let j = left; j <= right; j++) put(i, j, entry);
  }
  return [...rows].map(([number, cells]) => ({ number, cells })).sort((a, b) => a.number - b.number);
}

function entryOf(cell: Element, { strings, formatters }: Workbook): Entry {
  const { t: type = 'n', s: style = 0 } = cell.attributes;
  const stored = cell.child('v')?.text;
  if (type === 'inlineStr') return richText(cell.child('is') ?? cell);
  if (stored === undefined || (stored === '' && type !== 'str'))
    return cell.child('f') === undefined ? '' : NO_RESULT;
  if (type === 'b') return String(stored === '1' || stored === 'true');
  if (type === 'd') return stored.replace(/T00:00:00(\.0+)?Z?$/, '');
  if (type !== 's' && type !== 'n') return stored;
  const entry = type === 's' ? strings[Number(stored)] : Number(stored);
  if (entry === undefined || (typeof entry === 'number' && !Number.isFinite(entry)))
    throw new UsageError(`The workbook is damaged at the cell ${cell.attributes.r}.`);
  // A spreadsheet shows 15 digits. What lies beyond is the noise of binary fractions.
  const shown = typeof entry === 'number' && !Number.isInteger(entry) ? Number(entry.toPrecision(15)) : entry;
  return typeof shown === 'number' ? (formatters[Number(style)]?.(shown) ?? shown) : shown;
}
