// Any bytes are valid Windows-1252, so only the look of the text can tell that a file is in another encoding.

/** The characters of the bytes 0x80 to 0x9F, where Latin-1 has control characters. */
const EXTRAS = '€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ';

/** Some releases of Node read Windows-1252 as Latin-1. */
export function fromLatin1(text: string): string {
  return text.replace(/[\u0080-\u009f]/g, (it) => EXTRAS.charAt(it.charCodeAt(0) - 0x80));
}

const ACCENTED = 'À-ÖØ-öø-ÿŠšŽžŒœŸ';
const LETTER = `[A-Za-z${ACCENTED}]`;
const HIGH = '[^\\0-\\x7f\\xa0]';
const RARE = '[ƒˆ˜¤¦¨¬¯¸‡‰¶]';

/** What a Western word does not have, and the bytes of other scripts often give. */
const ODD = new RegExp(
  [
    '[\\x80-\\x9f]',
    `${RARE}(?:${LETTER}|${HIGH})|(?:${LETTER}|${HIGH})${RARE}`,
    // A sign within a word, or at the wrong end of it.
    `${LETTER}[‚„†‹›“”¡¢£¥§©«»±¹³¼½¾¿÷]${LETTER}`,
    `[a-z][¹¿¡¥]$|^[³¹¾][a-z]|[£¥¢±¼½¾][${ACCENTED}]|[${ACCENTED}][£¥¢±¼½¾]`,
    // A capital after a small letter, or a small word that has a capital within it.
    `[a-zß-öø-ÿ][À-ÖØ-ÞŠŽŒŸ](?![a-z]{3})|${LETTER}[ŠŽŒŸ][a-z]`,
    // Several characters in a row that are not ASCII, or a word that has no others.
    `[${ACCENTED}]{4}`,
    `^(?=.*[${ACCENTED}])(?![“„‘«¿¡].[”“’»]?$)(?:${HIGH}[@-~]?){0,20}${HIGH}{2}$(?<![A-Za-z].{0,40})`,
    `^(?=.{0,3}[${ACCENTED}])(?![“„‘«¿¡][${ACCENTED}]{2}[A-Za-z]{2})(?![${ACCENTED}]{3})${HIGH}{3}`,
    // Chinese and Japanese characters whose second byte is ASCII.
    `^(?:[^\\0-\\x7f\\xa0${ACCENTED}€£¥°µ§±×][@-~]){2,}$|${HIGH}[\\\\^\`{}~]|^[¡-¿][@-~]?[¡-¿]?_$`,
    '^[‚„‹›‘’“”•—˜™][^\\0-\\x3fst\\xa0]$',
    '^[¢-¿]{4}',
  ].join('|'),
);

/** The few Western words that have no ASCII letter. */
const SHORT_WORD = /^([åäöæøü]{2,3}|þ[áóúæ]|[“„‘«].[”“’»])$/i;

const SAMPLE = 1_000_000;
/** A Western file may have a stray sign. In other encodings, far more than one word in this many looks odd. */
const TOLERANCE = 8;

/** Whether bytes that are not UTF-8 may be Windows-1252. */
export function mayBeWestern(bytes: Uint8Array): boolean {
  const start = Math.max(0, bytes.findIndex((byte) => byte > 0x7f) - 100);
  const sample = bytes.subarray(start, start + SAMPLE);
  const asUtf8 = new TextDecoder().decode(sample);
  const count = (pattern: RegExp): number => asUtf8.match(pattern)?.length ?? 0;
  if (count(/[\u0080-\ufffc]/g) > count(/\ufffd/g)) return false;
  const text = fromLatin1(new TextDecoder('windows-1252').decode(sample));
  if (new RegExp(`[${ACCENTED}]{5}`).test(text)) return false;
  const words = [...new Set(text.match(/[^\0-?|\xa0]{1,40}/g))].filter((word) => /[^ -~]/.test(word));
  return TOLERANCE * words.filter((word) => ODD.test(word) && !SHORT_WORD.test(word)).length <= words.length;
}
