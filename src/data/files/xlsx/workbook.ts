import { UsageError } from '../../../values/errors';
import { cut, quote } from '../../../values/show';
import { checkLimit, LIMITS } from '../../limits';
import { detached, type Sheet } from '../sheet';
import { Archive } from './archive';
import { builtInCode, type NumberFormat, numberFormatOf, type Purpose } from './number-formats';
import { type Attributes, isOn, readPart } from './read-part';
import { Strings } from './strings';
import { readWorksheet } from './worksheet';

export interface Worksheet {
  readonly name: string;
  readonly isHidden: boolean;
  read(): Sheet;
}

/** Excel's own limit on a number format. Names and paths are shorter. */
const MAX_ATTRIBUTE = 255;

const short = (text = ''): string => detached(text.slice(0, MAX_ATTRIBUTE));

/** Some writers number the one part of a kind, as in `workbook2.xml`. */
function pathIn(archive: Archive, name: string): string | undefined {
  return [name, name.replace('.', '2.')].find((path) => archive.has(path));
}

/** Calls the reader for each element that has one, by `parent/name`. */
function readLists(
  archive: Archive,
  name: string,
  readers: Readonly<Record<string, (attributes: Attributes) => unknown>>,
): void {
  const path = pathIn(archive, name);
  let count = 0;
  if (path === undefined) return;
  readPart(archive, path, {
    open(element, attributes, parent) {
      const read = readers[`${parent}/${element}`];
      if (read === undefined) return;
      checkLimit(`The number of entries in ${path}`, ++count, LIMITS.parts);
      read(attributes);
    },
  });
}

/** The number format of each style. A format is parsed when a cell first uses it. */
function formatsOf(archive: Archive, is1904: boolean, purpose: Purpose): (style: number) => NumberFormat {
  const codes = new Map<number, string>();
  const ids: number[] = [];
  readLists(archive, 'xl/styles.xml', {
    'numFmts/numFmt': ({ numFmtId, formatCode }) => codes.set(Number(numFmtId), short(formatCode)),
    'cellXfs/xf': ({ numFmtId }) => ids.push(Number(numFmtId)),
  });
  const formats = new Map<number, NumberFormat>();
  return (style) => {
    const id = ids[style] ?? 0;
    if (!formats.has(id)) {
      checkLimit('The number of number formats in use', formats.size + 1, LIMITS.numberFormats);
      formats.set(id, numberFormatOf(codes.get(id) ?? builtInCode(id), is1904, purpose));
    }
    return formats.get(id) as NumberFormat;
  };
}

/** The sheets of a workbook. Each is unpacked when it is read. */
export function worksheetsOf(bytes: Uint8Array, purpose: Purpose): Worksheet[] {
  const archive = new Archive(bytes);
  if (pathIn(archive, 'xl/workbook.xml') === undefined)
    throw new UsageError(
      'This archive is not an .xlsx workbook, or is cut short. Save the sheet as .xlsx or CSV.',
    );
  const tabs: { name: string; isHidden: boolean; link: string }[] = [];
  let is1904 = false;
  readLists(archive, 'xl/workbook.xml', {
    'workbook/workbookPr': ({ date1904 }) => (is1904 ||= isOn(date1904)),
    'sheets/sheet': (attributes) =>
      tabs.push({
        name: short(attributes.name),
        isHidden: /hidden/i.test(attributes.state ?? ''),
        link: short(Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1]),
      }),
  });
  const targets = new Map<string, string>();
  readLists(archive, 'xl/_rels/workbook.xml.rels', {
    'Relationships/Relationship': ({ Id, Target }) => targets.set(short(Id), short(Target).toLowerCase()),
  });
  const strings = new Strings();
  const stringsPath = pathIn(archive, 'xl/sharedstrings.xml');
  if (stringsPath !== undefined) strings.readShared(archive, stringsPath);
  const formatOf = formatsOf(archive, is1904, purpose);
  return tabs.map(({ name, isHidden, link }) => {
    const target = targets.get(link);
    const path = target?.startsWith('/') ? target.slice(1) : `xl/${target}`;
    const read = (): Sheet => {
      if (!archive.has(path))
        throw new UsageError(`The workbook is damaged: the sheet ${quote(cut(name))} is missing.`);
      return { name, ...readWorksheet(archive, path, strings, formatOf) };
    };
    return { name, isHidden, read };
  });
}
