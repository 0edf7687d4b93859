import { forEachField, shallowCopy } from '../../values/contents';
import { equal } from '../../values/equal';
import { unwrap } from '../../values/identity';
import { type Fields, isObject, kindOf } from '../../values/kinds';
import { dataDescriptor, defineOwn, ownProperty, propertyOf } from '../../values/properties';
import { PrivateEdit } from '../edits/getter-edits';
import { PropertyEdit } from '../edits/property-edit';
import type { Node } from '../node';
import { namedGetterOf } from '../paths/getter';
import { type Privacy, privateGettersOf } from './privacy';
import { Tap, type Tapped } from './tap';

type Values = Map<PropertyKey, unknown>;

export function fieldsOf(raw: object): Values {
  const values: Values = new Map();
  forEachField(raw, (item, key) => values.set(key, item));
  return values;
}

/** The edits that have led from `before` to the own attributes that an original has now. */
export function fieldEdits(node: Node, before: Values, after: Values = fieldsOf(node.raw)): PropertyEdit[] {
  const { raw, role } = node;
  const hasChanged = (key: PropertyKey): boolean =>
    !Object.is(unwrap(before.get(key)), unwrap(after.get(key))) || before.has(key) !== after.has(key);
  return [...new Set([...before.keys(), ...after.keys()])].filter(hasChanged).map((key) => {
    const [previous, value] = [unwrap(before.get(key)), role.watcher.store(after.get(key))];
    if (after.has(key)) defineOwn(raw, key, { value });
    const was = before.has(key) ? dataDescriptor(previous) : undefined;
    const redefinition = was && after.has(key) ? undefined : { before: was, after: ownProperty(raw, key) };
    const edit = new PropertyEdit(node, key, previous, value, redefinition);
    edit.quiet = Object.is(previous, value);
    return edit;
  });
}

/**
 * An instance while methods run against its original. No trap sees what they do to private members, nor the
 * attributes that they add or delete, so we compare before and after.
 */
export class Original {
  readonly tap: Tap;
  /** How many methods are on the call stack. */
  running = 0;
  /** How many have not ended, those that await something included. */
  private calls = 0;
  private fields: Values | undefined = undefined;
  private getters: Values | undefined = undefined;

  constructor(
    private readonly node: Tapped,
    private readonly privacy: Privacy,
  ) {
    this.tap = new Tap(node, (key, value) => this.write(key, value));
  }

  begin(): void {
    const { node, privacy } = this;
    node.role.watcher.catchUp(node);
    if (this.calls++ === 0) {
      this.fields = fieldsOf(node.raw);
      const shown = privacy.isPrivate ? [...privacy.getters].filter((key) => this.isWorthReading(key)) : [];
      this.getters = new Map(shown.map((key) => [key, this.copyOfGetter(key)]));
    }
    this.tap.open();
  }

  end(): void {
    this.tap.close();
    if (--this.calls === 0) this.fields = this.getters = undefined;
  }

  /** A write that was announced as it was made is no difference. */
  noteWrite(key: PropertyKey, value: unknown, isGone: boolean): void {
    if (this.getters?.has(key)) this.getters.set(key, value);
    else if (isGone) this.fields?.delete(key);
    else this.fields?.set(key, value);
  }

  announceDifferences(): void {
    const { node } = this;
    for (const [key, before] of this.getters ?? []) {
      const after = this.copyOfGetter(key);
      if (this.isUnchanged(key, before, after)) continue;
      node.role.watcher.announce(new PrivateEdit(node, key, before, after));
      node.role.reads.uninterrupted(() => namedGetterOf(node, key)?.acknowledge());
    }
    this.announceFields();
    node.role.watcher.stir(node);
  }

  announceFields(): void {
    const { node, fields } = this;
    const { watcher } = node.role;
    const edits = fields === undefined ? [] : fieldEdits(node, fields);
    // A write that has to be guarded is taken back, and made again through the proxy.
    const guarded = edits.filter(({ key }) => watcher.sink.guards(node, key));
    for (const undoing of guarded.map((edit) => edit.inverse())) undoing.applyTo(node.raw);
    for (const edit of edits) if (!guarded.includes(edit)) watcher.announce(edit);
    for (const { key, value } of guarded) {
      if (Object.hasOwn(node.raw, key) && value === undefined) Reflect.deleteProperty(node.proxy, key);
      else (node.proxy as Fields)[key] = value;
    }
  }

  private write(key: string | symbol, value: unknown): void {
    const { node } = this;
    const { watcher, reads } = node.role;
    if (this.running === 0 || reads.run !== undefined || watcher.sink.guards(node, key)) {
      (node.proxy as Fields)[key] = value;
      return;
    }
    defineOwn(node.raw, key, { value });
    node.sources?.touch(key, { quiet: watcher.isMuted });
  }

  /** A getter is read if a setter could undo its change, or someone could hear of that. */
  private isWorthReading(key: PropertyKey): boolean {
    const { raw, role } = this.node;
    if (Object.hasOwn(raw, key)) return false;
    return propertyOf(raw, key)?.set !== undefined || role.watcher.sink.mayHear(this.node, key);
  }

  private readGetter(key: PropertyKey): unknown {
    try {
      return unwrap(Reflect.get(this.node.raw, key, this.node.state));
    } catch {
      // A getter that has no answer yet is no reason for some other method to fail.
      return undefined;
    }
  }

  /** A getter may hand out the very collection that a method then changes. */
  private copyOfGetter(key: PropertyKey): unknown {
    const value = this.readGetter(key);
    const isData = kindOf(value) !== undefined && !this.node.role.watcher.sink.values.has(value);
    return isData ? shallowCopy(value as object) : value;
  }

  /** A getter that makes a new instance on each read has changed only if the contents differ. */
  private isUnchanged(key: PropertyKey, before: unknown, after: unknown): boolean {
    const { values } = this.node.role.watcher.sink;
    if (equal(before, after, { values })) return true;
    if (!isObject(before) || !isObject(after) || kindOf(after) || values.has(after)) return false;
    return this.readGetter(key) !== after && equal(contentsOf(before), contentsOf(after));
  }
}

function contentsOf(instance: object): object {
  const values = Array.from(privateGettersOf(instance), (key) => (instance as Fields)[key]);
  return [{ ...instance }, values.filter((value) => !isObject(value) || kindOf(value))];
}
