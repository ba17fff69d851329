import { distance } from 'fastest-levenshtein';

/** Text without case, accents or punctuation, for matching names as people type them. */
export function fold(text: string): string {
  return text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim();
}

/** The candidates that `typed` may be a slip for, best first. */
export function nearMatches(typed: string, candidates: Iterable<string>, most = 3): string[] {
  const wanted = fold(typed);
  const tolerance = Math.max(wanted.length > 3 ? 2 : 1, Math.floor(wanted.length / 3));
  return [...new Set(candidates)]
    .map((candidate) => ({ candidate, slips: distance(wanted, fold(candidate)) }))
    .filter(({ slips }) => slips <= tolerance)
    .sort((a, b) => a.slips - b.slips)
    .slice(0, most)
    .map(({ candidate }) => candidate);
}
