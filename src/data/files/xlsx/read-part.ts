import { SaxesParser } from 'saxes';
import { UsageError } from '../../../values/errors';
import { checkLimit, checkNesting } from '../../limits';
import type { Archive } from './archive';

export type Attributes = Readonly<Record<string, string | undefined>>;

/** Hears the elements of a file as they are parsed. Their names have no prefix. */
export interface Listener {
  open(name: string, attributes: Attributes, parent: string | undefined): void;
  text?(piece: string, name: string | undefined, parent: string | undefined): void;
  close?(name: string): void;
}

/** The parser holds a tag, or the text between two, in memory until it ends. */
const MAX_STRETCH = 2_000_000;
/** The parser also holds the attributes of each element that is open. */
const MAX_ATTRIBUTES = 1000;
const PIECE = 65_536;

/** Parses one XML file of a workbook. No tree is built, so only what the listener keeps takes memory. */
export function readPart(archive: Archive, path: string, listener: Listener): void {
  const parser = new SaxesParser();
  const open: string[] = [];
  let [stretch, attributeCount, hasBegun] = [0, 0, false];
  const addText = (piece: string): void => listener.text?.(piece, open.at(-1), open.at(-2));
  parser.on('error', ({ message }) => {
    throw new UsageError(`The workbook is damaged: its XML is not well formed, at ${message}`);
  });
  parser.on('doctype', (doctype) => {
    if (doctype.includes('<!ENTITY'))
      throw new UsageError('The workbook declares XML entities, which are not expanded.');
  });
  parser.on('attribute', () =>
    checkLimit('The number of attributes of an XML element', ++attributeCount, MAX_ATTRIBUTES),
  );
  parser.on('opentag', (tag) => {
    const name = tag.name.slice(tag.name.indexOf(':') + 1);
    stretch = attributeCount = 0;
    listener.open(name, tag.attributes, open.at(-1));
    checkNesting(open.push(name));
    // What the parser keeps of an open element would otherwise pin its attributes, however long they are.
    tag.attributes = {};
  });
  parser.on('closetag', () => {
    const name = open.pop() as string;
    stretch = 0;
    listener.close?.(name);
  });
  parser.on('text', addText);
  parser.on('cdata', addText);
  archive.read(path, (piece, isLast) => {
    const text = hasBegun ? piece : piece.trimStart();
    hasBegun ||= text !== '';
    for (let start = 0; start < text.length; start += PIECE) {
      const slice = text.slice(start, start + PIECE);
      stretch += slice.length;
      parser.write(slice);
      checkLimit('The length of a text or a tag in the workbook', stretch, MAX_STRETCH);
    }
    if (isLast) parser.close();
  });
}

export const isOn = (attribute: string | undefined): boolean => attribute === '1' || attribute === 'true';
