// One compact page for each entry point. The stock theme gives every parameter a heading, and spells out every type.
import { ReflectionKind } from 'typedoc';
import { MarkdownTheme } from 'typedoc-plugin-markdown';
import { commentsOf, examplesOf, membersOf, SHOWN_UNDER, signaturesOf } from './api.js';

const NOTE = '<!-- Generated from the TSDoc in src by `npm run docs`. -->';
const SECTIONS = [
  ['Functions and constants', ReflectionKind.Function | ReflectionKind.Variable],
  ['Classes', ReflectionKind.Class],
  ['Types', ReflectionKind.Interface | ReflectionKind.TypeAlias],
];
/** A longer type tells a reader less than the sentence and the example do. */
const LONGEST_TYPE = 70;

const paragraphs = (...parts) => parts.flat(Infinity).filter(Boolean).join('\n\n');
const code = (text) => (text.includes('`') ? `\`\` ${text} \`\`` : `\`${text}\``);
const fileOf = (page) => `${page.module.name}.md`;

export class CompactTheme extends MarkdownTheme {
  /** What `readApi` gives. */
  api = [];

  render(event) {
    const page = this.api.find(({ module }) => module === event.model);
    const { helpers } = this.getRenderContext(event);
    const text = page ? new PageWriter(this.api, page, helpers).write() : this.writeIndex();
    return `${paragraphs(NOTE, text)}\n`;
  }

  writeIndex() {
    const linksOn = (page) =>
      page.exports.map(({ name }) => `[${name}](${fileOf(page)}#${name.toLowerCase()})`);
    return paragraphs(
      '# API reference',
      'Each entry point has a page. Signatures leave out type arguments and very long types, which your editor shows.',
      this.api.map((page) => [`## [${page.name}](${fileOf(page)})`, linksOn(page).join(', ')]),
    );
  }
}

class PageWriter {
  constructor(api, page, markdown) {
    this.page = page;
    this.markdown = markdown;
    // Later entries win, so a name means this page's own declaration if it has one.
    this.pageOf = new Map(
      [...api.toReversed(), page].flatMap((other) =>
        [...other.helpers, ...other.exports].map(({ name }) => [name, other]),
      ),
    );
  }

  write() {
    const { name, module, exports, helpers } = this.page;
    const sections = [
      ...SECTIONS.map(([title, kind]) => [title, exports.filter((item) => item.kindOf(kind))]),
      ['Types that are not exported', helpers],
    ].filter(([, items]) => items.length > 0);
    return paragraphs(
      `# ${name}`,
      this.describe(module),
      sections
        .map(([title, items]) => `- **${title}:** ${items.map(({ name }) => this.link(name)).join(', ')}`)
        .join('\n'),
      sections.map(([title, items]) => [`## ${title}`, items.map((item) => this.declaration(item))]),
    );
  }

  declaration(item) {
    const bases = (item.extendedTypes ?? [])
      .map(({ name }) => name)
      .filter((name) => this.pageOf.has(name) && SHOWN_UNDER[name] !== item.name);
    const inBases = new Set(
      item.extendedTypes
        ?.filter(({ name }) => bases.includes(name))
        .flatMap(({ reflection }) => (reflection ? membersOf(reflection) : []))
        .map(({ name }) => name),
    );
    const members = SHOWN_UNDER[item.name]
      ? []
      : membersOf(item).filter((member) => !(member.inheritedFrom && inBases.has(member.name)));
    const isLong = (member) =>
      examplesOf(member).length > 0 || paragraphs(this.describe(member)).includes('\n\n');
    const isAlias = item.kindOf(ReflectionKind.TypeAlias) && members.length === 0;
    const aliased = isAlias && item.type?.type === 'union' && this.type(item.type);
    return [
      `### ${item.name}`,
      signaturesOf(item).length > 0 && this.signatures(item).join('\\\n'),
      aliased && code(`${item.name} = ${aliased}`),
      this.describe(item),
      bases.length > 0 && `Extends ${bases.map((name) => this.link(name)).join(' and ')}.`,
      members
        .filter((member) => !isLong(member))
        .map((member) => this.listItem(member))
        .join('\n'),
      members
        .filter(isLong)
        .map((member) => [
          `#### ${item.name}.${member.name}`,
          this.signatures(member).join('\\\n'),
          this.describe(member),
        ]),
    ];
  }

  listItem(member) {
    const text = paragraphs(this.describe(member)).replaceAll('\n', ' ');
    return `- ${this.signatures(member).join(', ')}${text && ` — ${text}`}`;
  }

  signatures(item) {
    const typed = (text, type) => (this.type(type) ? `${text}: ${this.type(type)}` : text);
    const named = ({ name, flags, defaultValue }) =>
      `${flags.isRest ? '...' : ''}${name === '__namedParameters' ? 'options' : name}${flags.isOptional || defaultValue ? '?' : ''}`;
    const name = item.kindOf(ReflectionKind.Interface | ReflectionKind.TypeAlias)
      ? ''
      : item.name + (item.flags.isOptional ? '?' : '');
    const calls = signaturesOf(item).map(({ parameters = [], type }) =>
      typed(
        `${name}(${parameters.map((parameter) => typed(named(parameter), parameter.type)).join(', ')})`,
        type,
      ),
    );
    return [...new Set(calls.length > 0 ? calls : [typed(name, (item.getSignature ?? item).type)])].map(code);
  }

  /** A type as short text, or nothing if it is too long or names a helper that the reference leaves out. */
  type(type) {
    if (!type || ['conditional', 'mapped'].includes(type.type)) return undefined;
    let text = String(type)
      .replaceAll('readonly ', '')
      .replaceAll('"', "'")
      .replace(/NoInfer<(\w+)>/g, '$1');
    let isHidden = false;
    const visit = (part) => {
      if (!part?.visit) return;
      if (part.type === 'conditional') isHidden = true;
      if (part.type === 'reference' && part.package === 'volute' && !part.refersToTypeParameter) {
        if (!this.pageOf.has(part.name)) isHidden = true;
        text = withoutArguments(text, part.name);
        return;
      }
      const {
        types = [],
        typeArguments = [],
        elements = [],
        elementType,
        target,
        element,
        objectType,
      } = part;
      const inner = (part.declaration?.signatures ?? []).flatMap((call) => [
        call,
        ...(call.parameters ?? []),
      ]);
      for (const next of [...types, ...typeArguments, ...elements, elementType, target, element, objectType])
        visit(next);
      for (const { type } of [...inner, ...(part.declaration?.children ?? [])]) visit(type);
    };
    visit(type);
    return isHidden || text.length > LONGEST_TYPE ? undefined : text;
  }

  describe(item) {
    const write = (parts) =>
      this.markdown
        .getCommentParts(
          parts.map((part) => (part.tag === '@link' ? { kind: 'code', text: this.link(part.text) } : part)),
        )
        .trim();
    const comments = commentsOf(item);
    const texts = [
      ...comments.map(({ summary }) => summary),
      ...examplesOf(item).map(({ content }) => content),
    ];
    return [...new Set(texts.map(write))];
  }

  /** A link to a declaration, or to a member that has a heading, such as `Engine.watch`. */
  link(name) {
    const page = this.pageOf.get(name.split('.')[0]);
    if (!page) return code(name);
    return `[${name}](${page === this.page ? '' : fileOf(page)}#${name.toLowerCase().replace(/\W/g, '')})`;
  }
}

function withoutArguments(text, name) {
  const start = text.search(new RegExp(`\\b${name}<`));
  if (start < 0) return text;
  let end = start + name.length;
  for (let depth = 0; end === start + name.length || depth > 0; end++) {
    if (text[end] === '<') depth++;
    else if (text[end] === '>' && text[end - 1] !== '=') depth--;
  }
  return text.slice(0, start + name.length) + text.slice(end);
}
