import type { Attribute, Occurrence } from '../filters/change';
import { prototypesOf } from '../values/kinds';
import { type Branch, byTurn, type Fork, type Ordered } from './branch';
import { answerFor } from './index-keys';

/** With more `state` forks than this, it is quicker to go through the attributes of the object. */
const MANY_FORKS = 64;
/** Objects with so many attributes that the forks are quicker after all. */
const wideObjects = new WeakSet<object>();

const NONE: readonly never[] = [];

/** The rules that may match a change, found by walking the decision tree, and what that rested on. */
export class Selection<T extends Ordered> {
  rules: readonly T[] = NONE;
  private merged: T[] | undefined = undefined;
  private asked: Fork<T>[] | undefined = undefined;
  private answers: unknown[] | undefined = undefined;
  private isVolatile = false;

  constructor(private readonly occurrence: Occurrence) {}

  from(root: Branch<T>): void {
    this.visit(root);
    if (this.merged !== undefined)
      this.rules = this.merged.sort(byTurn).filter((rule, i, all) => i === 0 || rule !== all[i - 1]);
  }

  /** Settles for a list that was not narrowed down, and so cannot go out of date. */
  fallBackOn(rules: readonly T[]): void {
    this.rules = rules;
    this.asked = undefined;
    this.isVolatile = false;
  }

  /** Whether a handler has changed an attribute that the selection went by. */
  isOutdated(): boolean {
    const { asked, answers, occurrence } = this;
    if (asked === undefined) return this.isVolatile;
    try {
      return (
        this.isVolatile || asked.some((fork, i) => !Object.is(fork.read(occurrence.state), answers?.[i]))
      );
    } catch {
      return true;
    }
  }

  private visit(branch: Branch<T> | undefined): void {
    if (branch === undefined) return;
    const { rules, forks, stateForks } = branch;
    if (rules.length > 0) this.take(rules);
    for (let i = 0; i < forks.length; i++) this.follow(forks[i] as Fork<T>);
    if (stateForks === undefined) return;
    const names = stateForks.size > MANY_FORKS ? this.attributeNames(stateForks.size) : undefined;
    if (names === undefined) for (const fork of stateForks.values()) this.follow(fork);
    else for (const name of names) this.follow(stateForks.get(name));
  }

  private follow(fork: Fork<T> | undefined): void {
    if (fork === undefined) return;
    const { occurrence } = this;
    const { branches } = fork;
    switch (fork.question) {
      case 'class': {
        let prototype: object | null = Object.getPrototypeOf(occurrence.state);
        for (
          ;
          prototype !== null && prototype !== Object.prototype;
          prototype = Object.getPrototypeOf(prototype)
        ) {
          this.visit(branches.get(prototype));
        }
        break;
      }
      case 'attribute':
        this.visit(branches.get(occurrence.attribute));
        break;
      case 'regex':
        if (typeof occurrence.attribute !== 'string') break;
        for (const branch of fork.branchesMatching(occurrence.attribute)) this.visit(branch);
        break;
      case 'value':
        this.visit(branches.get(answerFor(occurrence.value)));
        break;
      case 'previous':
        this.visit(branches.get(answerFor(occurrence.previous)));
        break;
      default:
        this.visit(branches.get(answerFor(this.ask(fork))));
    }
  }

  /** Reads each attribute once, however many branches ask for it. */
  private ask(fork: Fork<T>): unknown {
    this.asked ??= [];
    this.answers ??= [];
    const { asked, answers } = this;
    for (let i = 0; i < asked.length; i++) if ((asked[i] as Fork<T>).name === fork.name) return answers[i];
    const answer = fork.read(this.occurrence.state);
    asked.push(fork);
    answers.push(answer);
    return answer;
  }

  private attributeNames(limit: number): Attribute[] | undefined {
    const { state } = this.occurrence;
    if (wideObjects.has(state)) return undefined;
    const names = [state, ...prototypesOf(state)].flatMap(Reflect.ownKeys);
    if (names.length > limit) wideObjects.add(state);
    // A handler may add an attribute that nobody has asked for yet.
    this.isVolatile = true;
    return names;
  }

  private take(rules: readonly T[]): void {
    if (this.rules.length === 0) this.rules = rules;
    else {
      this.merged ??= [...this.rules];
      for (const rule of rules) this.merged.push(rule);
    }
  }
}
