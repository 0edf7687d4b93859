import { UsageError } from '../../values/errors';
import { cut, quote } from '../../values/show';
import { folded } from '../files/sheet';

/** Words that are one letter away from a key, and mean something else. */
const WORDS = new Set('game same fame math bath oath patch face fast pact factor even'.split(' '));
const LONGER_FORMS: Readonly<Record<string, RegExp>> = {
  params: /^param(eter)?s?$/,
  priority: /^prio$/,
  path: /^(json|fact)path$/,
  onSuccess: /^onsuc+es+$/,
  onFailure: /^onfail(ed)?$/,
};

/** Whether one letter added, dropped or changed, or two swapped, make one text of the other. */
function isOneEditAway(a: string, b: string): boolean {
  let start = 0;
  while (start < a.length && a[start] === b[start]) start++;
  const [x, y] = [a.slice(start), b.slice(start)];
  const isSwapped = x[0] === y[1] && x[1] === y[0] && x.slice(2) === y.slice(2);
  return isSwapped || x.slice(1) === y.slice(1) || x.slice(1) === y || x === y.slice(1);
}

function isSlip(key: string, known: string): boolean {
  const [written, meant] = [folded(key), folded(known)];
  return (
    !WORDS.has(written) && (isOneEditAway(written, meant) || (LONGER_FORMS[known]?.test(written) ?? false))
  );
}

/** Refuses a key that is nearly one of those which an object lacks. Any other key only describes the object. */
export function refuseSlips(object: object, known: readonly string[]): void {
  for (const key of Object.keys(object)) {
    if (known.includes(key)) continue;
    const meant = known.find((it) => !Object.hasOwn(object, it) && isSlip(key, it));
    if (meant !== undefined)
      throw new UsageError(
        `The key ${quote(cut(key))} would be ignored. Write ${quote(meant)} if that is meant, or else give it another name.`,
      );
  }
}
