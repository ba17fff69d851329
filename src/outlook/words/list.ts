import type { Language } from '../../base/languages.ts';
import { de } from './de.ts';
import { en } from './en.ts';
import { es } from './es.ts';
import { fr } from './fr.ts';
import type { Words } from './words.ts';

const WORDS: Record<Language, Words> = { en, de, fr, es };

/** A site's data may name a language that came after its page, which then speaks English. */
export const wordsIn = (language: Language = 'en'): Words => WORDS[language] ?? en;
