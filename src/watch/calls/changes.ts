import { classInfoOf, privateGettersOf } from '../../values/classes';
import { forEachField, shallowCopy } from '../../values/contents';
import { equal } from '../../values/equal';
import { unwrap } from '../../values/identity';
import { type Fields, isObject, kindOf } from '../../values/kinds';
import {
  dataDescriptor,
  defineOwn,
  ownDescriptor,
  ownKeys,
  ownProperty,
  propertyOf,
} from '../../values/properties';
import { PrivateEdit } from '../edits/getter-edits';
import { PropertyEdit } from '../edits/property-edit';
import { assignTo, deleteFrom, isIntercepted, type Node } from '../node';
import { namedGetterOf } from '../paths/getter';

type Values = Map<PropertyKey, unknown>;

export function fieldsOf(raw: object): Values {
  const values: Values = new Map();
  forEachField(raw, (item, key) => values.set(key, item));
  return values;
}

/** The edits that have led from `before` to the own attributes that an original has now. */
export function fieldEdits(node: Node, before: Values, after: Values = fieldsOf(node.raw)): PropertyEdit[] {
  const { raw, config } = node;
  const hasChanged = (key: PropertyKey): boolean =>
    !Object.is(unwrap(before.get(key)), unwrap(after.get(key))) || before.has(key) !== after.has(key);
  return [...new Set([...before.keys(), ...after.keys()])].filter(hasChanged).map((key) => {
    const [previous, value] = [unwrap(before.get(key)), config.watcher.store(after.get(key))];
    if (value !== after.get(key)) defineOwn(raw, key, { value });
    const was = before.has(key) ? dataDescriptor(previous) : undefined;
    const redefinition = was && after.has(key) ? undefined : { before: was, after: ownProperty(raw, key) };
    const edit = new PropertyEdit(node, key, previous, value, redefinition);
    edit.quiet = Object.is(previous, value);
    return edit;
  });
}

/**
 * What an instance held when a call began. No accessor sees what the call does to private members, nor the
 * attributes that it adds or deletes, so those are found by comparing.
 */
export class UnseenChanges {
  private readonly fields: Values;
  private readonly getters: Values;

  constructor(private readonly node: Node) {
    const { raw, config } = node;
    // A getter is read only if its setter could undo a change, or something could hear of one.
    const isWorthReading = (key: PropertyKey): boolean => {
      const { get, set } = propertyOf(raw, key) ?? {};
      return get !== undefined && (set !== undefined || config.watcher.kernel.mayHear(node, key));
    };
    const own = node.proxy === raw ? ownKeys(raw).filter((key) => ownDescriptor(raw, key)?.set) : [];
    this.fields = fieldsOf(raw);
    this.getters = new Map(
      [...classInfoOf(config.prototype).privateGetters, ...own]
        .filter(isWorthReading)
        .map((key) => [key, this.copyOfGetter(key)]),
    );
  }

  /** A write that was announced as it was made is no difference. */
  noteWrite(key: PropertyKey, value: unknown, isGone: boolean): void {
    if (this.getters.has(key)) this.getters.set(key, value);
    else if (isGone) this.fields.delete(key);
    else this.fields.set(key, value);
  }

  announce(): void {
    const { node } = this;
    const { graph, watcher } = node.config;
    for (const [key, before] of this.getters) {
      const after = this.copyOfGetter(key);
      if (this.isUnchanged(key, before, after)) continue;
      watcher.announce(new PrivateEdit(node, key, before, after));
      graph.deferring(() => namedGetterOf(node, key)?.acknowledge());
    }
    for (const edit of fieldEdits(node, this.fields)) {
      if (!isIntercepted(node, edit.key)) watcher.announce(edit);
      else {
        // A write that has to be intercepted is taken back, and made again as an assignment.
        const isGone = ownProperty(node.raw, edit.key) === undefined;
        edit.inverse().applyTo(node.raw);
        if (isGone) deleteFrom(node, edit.key);
        else assignTo(node, edit.key, edit.value);
      }
    }
    watcher.invalidatePrivate(node);
  }

  private readGetter(key: PropertyKey): unknown {
    const { proxy } = this.node;
    try {
      return unwrap((proxy as Fields)[key]);
    } catch {
      // A getter that has no answer yet is no reason for some other method to fail.
      return undefined;
    }
  }

  /** A getter may hand out the very collection that a method then changes. */
  private copyOfGetter(key: PropertyKey): unknown {
    const value = this.readGetter(key);
    const isData = kindOf(value) !== undefined && !this.node.config.values.has(value);
    return isData ? shallowCopy(value as object) : value;
  }

  /** A getter that makes a new instance on each read has changed only if the contents differ. */
  private isUnchanged(key: PropertyKey, before: unknown, after: unknown): boolean {
    const { values } = this.node.config;
    if (equal(before, after, { values })) return true;
    if (!isObject(before) || !isObject(after) || kindOf(after) || values.has(after)) return false;
    return this.readGetter(key) !== after && equal(contentsOf(before), contentsOf(after));
  }
}

function contentsOf(instance: object): object {
  const values = privateGettersOf(instance).map((key) => (instance as Fields)[key]);
  return [{ ...instance }, values.filter((value) => !isObject(value) || kindOf(value))];
}
