import { SaxesParser } from 'saxes';
import { UsageError } from '../../values/errors';
import { checkNesting } from '../limits';

/** An element. Its name has no prefix, and those of its attributes keep theirs. */
export class Element {
  readonly children: Element[] = [];
  text = '';

  constructor(
    readonly name: string,
    readonly attributes: Readonly<Record<string, string | undefined>>,
  ) {}

  child(name: string): Element | undefined {
    return this.children.find((child) => child.name === name);
  }

  all(name: string): Element[] {
    return this.children.filter((child) => child.name === name);
  }
}

/**
 * `take` is called with each complete element. If it returns true the element is dropped, so a long file needs little
 * memory.
 */
export function parseXml(text: string, take?: (element: Element) => boolean): Element {
  const parser = new SaxesParser();
  const document = new Element('', {});
  const open = [document];
  const addText = (piece: string): void => {
    (open.at(-1) as Element).text += piece;
  };
  parser.on('error', ({ message }) => {
    throw new UsageError(`The XML is not well formed, at ${message}`);
  });
  parser.on('doctype', (doctype) => {
    if (doctype.includes('<!ENTITY'))
      throw new UsageError('The XML declares entities, which are not expanded. Take its DOCTYPE out.');
  });
  parser.on('opentag', ({ name, attributes }) => {
    checkNesting(open.length);
    open.push(new Element(name.slice(name.indexOf(':') + 1), attributes));
  });
  parser.on('closetag', () => {
    const element = open.pop() as Element;
    if (open.length === 1 || !take?.(element)) open.at(-1)?.children.push(element);
  });
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.write(text.trimStart()).close();
  return document.children[0] as Element;
}
