// Guesses the code page of a file that is not Unicode. jschardet scores each one, but on a few names its scores are
// close, so a reading must also be spelt as some language would spell it.
import iconv from "iconv-lite";
import type { EncodingSample } from "../file-error.js";

/** Each code page, with the other names under which jschardet scores it. */
const aliases: Readonly<Record<string, readonly string[]>> = {
  "Windows-1252": ["ISO-8859-1"],
  "Windows-1250": [],
  "Windows-1251": [],
  "Windows-1253": ["ISO-8859-7"],
  "Windows-1254": ["ISO-8859-9"],
  "Windows-1255": ["ISO-8859-8"],
  "Windows-1256": [],
  "Windows-1257": ["ISO-8859-13"],
  "Windows-874": ["CP874", "TIS-620"],
  "ISO-8859-2": [],
  Macintosh: ["MacRoman"],
  CP850: ["cp858", "cp437"],
  CP852: [],
  CP866: ["IBM866"],
  "KOI8-R": ["koi8-u"],
  Shift_JIS: ["CP932"],
  "EUC-JP": [],
  GB18030: [],
  Big5: [],
  "EUC-KR": ["CP949"],
};

export const codePages = Object.keys(aliases);

/** The letters beyond ASCII that occur together in a word, by language. */
const alphabets = Object.values({
  french: "àâæçéèêëîïôœùûüÿ",
  german: "äöüßé",
  spanish: "áéíóúüñºª",
  portuguese: "áàâãçéêíóôõúüºª",
  italianAndCatalan: "àçèéìíîïòóùúü",
  dutch: "áéèëíïóöúü",
  nordic: "æøåäöéü",
  icelandic: "áðéíóúýþæöø",
  estonian: "äöõüšž",
  czechAndSlovak: "áäčďéěíĺľňóôŕřšťúůýž",
  polish: "ąćęłńóśźż",
  hungarian: "áéíóöőúüű",
  southSlavic: "čćđšž",
  romanian: "ăâîşţ",
  turkish: "çğıİöşüâîû",
  lithuanian: "ąčęėįšųūž",
  latvian: "āčēģīķļņšūž",
}).map((letters) => new RegExp(`^µ?[a-z${letters}]*$`, "iu"));
const otherScripts = ["Cyrillic", "Greek", "Hebrew", "Arabic", "Thai", "Hangul"].map(
  (script) => new RegExp(`^\\p{scx=${script}}+$`, "u"),
);
const eastAsian = /^[a-z\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{scx=Hangul}]+$/iu;
/** What no text has: control and box characters, capitals or symbols inside a word, and runs of symbols. */
const garbled = anyOf(
  /[\uFFFD\x80-\x9f\p{Co}\u2500-\u259f]|\p{Ll}(?![A-Z])\p{Lu}|\p{Lu}[ŽŸŠŒ]\p{Ll}/u,
  /\p{L}[£¥¹³¿¡¯¾¼±¶§¤¦¨¬¸ˆ˜‰†‡ƒ‚„‹˛˝ˇ˘˙÷]\p{L}|[£¥€¯ƒˆ˜‡÷]\p{Ll}{2}|\p{Ll}[‡ˆ˜]/u,
  /(?:(?![\p{L}\p{M}\xa0–—‘’“”…«»„€¿¡\u3000-\u303f\uff00-\uffef・])[^\0-\x7f]){2}/u,
);
/** What Western languages rarely have, and other code pages often give when they are read as Windows-1252. */
const unusualInWestern = anyOf(
  /[ðþýÐÞÝ]|\p{L}[–“”•™›°×][a-z]|[a-z][—’]n\b|^[™…“”]\p{Ll}+$|[¼½¾°ª¤±´³]\p{Ll}/u,
  /[b-df-hj-np-tv-zB-DF-HJ-NP-TV-Z](?:š[b-df-hj-np-tv-z]|[ëï])|Ž\p{Ll}|^ë|\p{L}[ºª]\p{L}/u,
  /iæ|ñ(?![aeiouáéíóú])|õ(?!e)|ç(?![aouãõáóúâô]|$)|[ùì]\p{L}|È\p{Ll}|[aeiou]è[kn]|è[aeiouk]|eò|[âîû](?!\p{L})|[âîû][jk]/u,
  // A final ø is Nordic after a consonant, as in Tromsø. Beside these vowels it is the Czech ř, as in Tesař and Oldřich.
  /(?:[aeiouyáéíý]|ep|it)ø(?!\p{L})|[áí]ø|ø[áí]|øi[bcj]/u,
  /(?:(?![–—‘’“”…«»„\xa0])[^\0-\x7f]){3}/u,
);

/** How many times the score of Windows-1252 another reading needs, to make that unsure. */
const rivalFactor = { usual: 2.5, unusual: 0.3 };
const maxWords = 2000;

interface Reading extends EncodingSample {
  readonly words: readonly string[];
  readonly score: number;
  /** The share of words that are spelt as in some language. */
  readonly plausibility: number;
  /** The same, if each word may be of another language. */
  readonly mixedPlausibility: number;
}

export interface Guess {
  /** Absent when the user must choose. */
  readonly best?: EncodingSample;
  readonly samples: readonly EncodingSample[];
  /** Where the first word that tells the encodings apart is. */
  readonly offset: number;
}

/** `latin1` has one character for each byte of the file. */
export async function guessEncoding(latin1: string): Promise<Guess> {
  const words = collectWords(latin1);
  const readings = await scoreReadings(words);
  const western = readings.find(({ encoding }) => encoding === "Windows-1252")!;
  const ranked = readings.toSorted((a, b) => b.plausibility - a.plausibility || b.score - a.score);
  const best = chooseReading(western, ranked, words.join("").replace(/[^\x80-\xff]/g, "").length);
  const likely = [
    ...new Set([
      ...ranked.filter(({ plausibility, text }) => plausibility > 0 && !text.includes("\uFFFD")).slice(0, 5),
      western,
    ]),
  ];
  const differing = [...words.keys()].filter((at) => likely.some((each) => each.words[at] !== western.words[at]));
  // The words that the most encodings read differently tell them apart best.
  const countReadings = (at: number): number => new Set(likely.map((each) => each.words[at])).size;
  const shown = (differing.length > 0 ? differing : [...words.keys()])
    .sort((a, b) => countReadings(b) - countReadings(a))
    .slice(0, 5)
    .sort((a, b) => a - b);
  const toSample = ({ encoding, words: own }: Reading): EncodingSample => ({
    encoding,
    text: shown.map((at) => own[at]).join(" "),
  });
  return { best: best && toSample(best), samples: likely.map(toSample), offset: latin1.indexOf(words[shown[0]!]!) };
}

function chooseReading(western: Reading, ranked: readonly Reading[], bytes: number): Reading | undefined {
  const [first, second] = ranked as [Reading, Reading | undefined];
  const isUnusual = western.words.filter((word) => unusualInWestern.test(word)).length > western.words.length / 20;
  // The scores know too few Nordic names to overrule a reading in which all is spelt as it is there.
  const isNordic =
    western.words.every((word) => /^[a-zæøå]+$/i.test(word)) && western.words.some((word) => /[mnrsl]ø$/.test(word));
  const isMixed = measurePlausibility(western.words, []) < 0.95;
  const isRival = (other: Reading): boolean =>
    (isUnusual && isMixed ? other.mixedPlausibility : other.plausibility) >= western.plausibility &&
    (isUnusual || !isNordic) &&
    other.score > western.score * rivalFactor[isUnusual ? "unusual" : "usual"] &&
    (isUnusual || other.words.some((word, at) => word !== western.words[at] && /\p{L}{3}/u.test(word)));
  const isSound = western.plausibility >= 0.95 || (western.plausibility > 0 && first === western);
  if (isSound && !ranked.some((other) => other !== western && isRival(other))) return western;
  const hasLead = !second || second.plausibility < 0.8 || first.score > second.score * 2;
  return bytes >= 40 && first.plausibility >= 0.95 && hasLead ? first : undefined;
}

/** The distinct words that are not ASCII. No code page has a space, a digit or one of these marks inside a character. */
function collectWords(latin1: string): string[] {
  const words = new Set<string>();
  for (const [word] of latin1.matchAll(/[^\t-\r ,;:"/()\d.-]+/g)) {
    if (/[\x80-\xff]/.test(word) && words.add(word.slice(0, 40)).size === maxWords) break;
  }
  return [...words];
}

/** Reads the words in each code page. Code pages that give the same text count as one. */
async function scoreReadings(words: readonly string[]): Promise<Reading[]> {
  const { detectAll } = await import("jschardet");
  const bytes = Buffer.from(words.join(" "), "latin1");
  const scores = new Map(
    detectAll(bytes, { minimumThreshold: 0 }).map(({ encoding, confidence }) => [encoding?.toLowerCase(), confidence]),
  );
  const byText = new Map<string, Reading>();
  for (const [encoding, others] of Object.entries(aliases)) {
    const own = words.map((word) => iconv.decode(Buffer.from(word, "latin1"), encoding));
    const text = own.join(" ");
    const same = byText.get(text);
    const score = Math.max(
      same?.score ?? 0,
      ...[encoding, ...others].map((name) => scores.get(name.toLowerCase()) ?? 0),
    );
    const plausibility = measurePlausibility(own, byText.values().next().value?.words);
    const mixedPlausibility = measurePlausibility(own, undefined);
    byText.set(text, {
      encoding: same?.encoding ?? encoding,
      text,
      words: own,
      score,
      plausibility,
      mixedPlausibility,
    });
  }
  return [...byText.values()];
}

/** Western files mix names of many languages. Where another reading differs from `western`, it must keep to one. */
function measurePlausibility(words: readonly string[], western: readonly string[] | undefined): number {
  const spellings = [...alphabets, ...otherScripts, eastAsian];
  const counts = spellings.map(() => 0);
  for (const [at, word] of words.entries()) {
    if (garbled.test(word)) continue;
    const runs = (word.match(/[\p{L}\p{M}]+/gu) ?? []).filter((run) => /[^a-z]/i.test(run));
    const isFree = !western || western[at] === word;
    if (isFree && !runs.every((run) => spellings.some((each) => each.test(run)))) continue;
    for (const [index, spelling] of spellings.entries()) {
      if (isFree || (runs.length > 0 && runs.every((run) => spelling.test(run)))) counts[index]!++;
    }
  }
  return Math.max(...counts) / words.length;
}

function anyOf(...patterns: RegExp[]): RegExp {
  return new RegExp(patterns.map(({ source }) => source).join("|"), "u");
}
