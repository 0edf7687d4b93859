import type { Line } from '../files/sheet';
import { hasOperator, isNothing, isWords, textOf } from './looks';

// Tells the columns that are written for people from those that the rules are made of.

/** To the right of the outputs, a column of such a name is ignored. */
export const REMARK = /^(notes?|comments?|descriptions?|annotations?|remarks?)$/i;

const NOTES =
  /\b(notes|comments|remarks|annotations|notizen|(be|an)merkungen|kommentare|commentaires|remarques|notas|comentarios|observaciones|opmerkingen)\b/i;
const NOTE =
  /\b(note|comment|remark|annotation|memo|notiz|(be|an)merkung|kommentar|commentaire|remarque|comentario|opmerking)\b/i;
const ABOUT_A_RULE =
  /\b(descriptions?|reasons?|rationale|explanation|justification|why|details|info|examples?|owner|author|(changed|updated|approved|added|reviewed) (by|on)|last (changed|updated|modified)|ticket|beschreibung|hinweis|grund)\b|^(rule|row|rule ?(id|name|no\.?|number|#)|no\.|nr\.?)$/i;

export const wordsIn = (name: string): string => name.replace(/_|(?<=[a-z])(?=[A-Z])/g, ' ');

/** Whether a last column is plainly notes, and so not the output. A note is words, and is often left out. */
export function isNotes(name: string, index: number, body: readonly Line[]): boolean {
  if (!body.every(({ cells }) => isNothing(cells[index]) || /\p{L}/u.test(textOf(cells[index]))))
    return false;
  const words = wordsIn(name);
  return NOTES.test(words) || (NOTE.test(words) && body.some(({ cells }) => !cells[index]));
}

/** Whether a column's name is one that people give to remarks on a rule. */
export function isNamedAsRemarks(name: string): boolean {
  return [NOTES, NOTE, ABOUT_A_RULE].some((pattern) => pattern.test(wordsIn(name)));
}

/** Whether a column has a sentence, and no operator. */
export function hasProse(index: number, body: readonly Line[]): boolean {
  const isProse = ({ cells }: Line): boolean =>
    isWords(cells[index]) && /\p{L} \p{Ll}+ \S/u.test(textOf(cells[index]));
  return body.some(isProse) && !hasOperators(index, body);
}

export const hasOperators = (index: number, body: readonly Line[]): boolean =>
  body.some(({ cells }) => hasOperator(cells[index]));
