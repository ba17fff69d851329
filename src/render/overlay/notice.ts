// What is coming to home: a warning sign, or else an umbrella. A large panel adds a word or two.
import { HOUR } from '../../base/clock.ts';
import { WARNING_KINDS, type WarningKind } from '../../outlook/warnings.ts';
import type { PanelWords } from '../../outlook/words/words.ts';
import type { Region } from '../../region/region.ts';
import { BLACK, type Colour, WHITE } from '../colour/colour.ts';
import { LAYERS } from '../layers.ts';
import { type Ahead, TIMELINE_COLOURS, TIMELINE_HOURS } from './ahead.ts';
import { bitmap, block, column, type Figure, fits, isRoomy, isSmall, row, type Size, text } from './figure.ts';
import { type Font, fontsFor, lesser } from './font.ts';
import { type Lettering, letteringOf } from './lettering.ts';
import { type Room, type Spot, settle } from './space.ts';
import { INK } from './words.ts';

export const BOLT = '...#. ..#.. .#... ##### ...#. ..#.. .#...';
export const SMALL_BOLT = '..#.. .#... ####. ..#.. .#...';
export const BOLT_YELLOW: Colour = 0xfff040;
const SIGN_RED: Colour = 0xe81400;
const WORD_RED: Colour = 0xff4828;
const RAIN_BLUE: Colour = 0x3098ff;
const ICE_BLUE: Colour = 0x90d0ff;
const DRY_GREEN: Colour = 0x58a04c;

const SIGN = '....#.... ...###... ...#o#... ..##o##.. ..##o##.. .#######. .###o###. #########';
const SMALL_SIGN = '..#.. .#o#. .#o#. ##### ##o##';
const UMBRELLA = '..ooo.. .ooooo. ooooooo ...#... ...#... .#.#... ..#....';
const SMALL_UMBRELLA = '.ooo. ooooo ..#.. ..#.. .##..';
const ICICLES = '##### ooooo o.o.o o.o.. ..o..';
const SNOWFLAKE = 'o.o.o .ooo. oo.oo .ooo. o.o.o';

const WARNINGS: Record<WarningKind, { icon: string; accent: Colour }> = {
  ice: { icon: ICICLES, accent: ICE_BLUE },
  thunder: { icon: BOLT.replaceAll('#', 'o'), accent: BOLT_YELLOW },
  gusts: { icon: LAYERS.wind.smallIcon, accent: INK },
  snow: { icon: SNOWFLAKE, accent: TIMELINE_COLOURS.snow },
  heavyRain: { icon: LAYERS.precipitation.smallIcon, accent: RAIN_BLUE },
  heat: { icon: LAYERS.temperature.smallIcon, accent: WORD_RED },
  frost: { icon: SNOWFLAKE, accent: ICE_BLUE },
};

/** The dots of a letter in the word for dry, which is a small panel's only one. */
const STROKES_PER_LETTER = 9;
const NOTHING = block(0, 0, () => undefined);

/** The icons that can stand for it, the richest first, and its words. */
interface Notice {
  icons: Figure[];
  words: Figure;
}

const fontOf = (panel: Size): Font => lesser(fontsFor(panel)[0]!);

function warningNotice(kind: WarningKind, panel: Size, say: PanelWords, monochrome = false): Notice {
  const mark = monochrome ? BLACK : WHITE;
  const font = fontOf(panel);
  const { icon, accent } = WARNINGS[kind];
  const sign = bitmap(SIGN, SIGN_RED, font.zoom, mark);
  const cause = bitmap(icon, INK, font.zoom, accent);
  const large = isRoomy(panel) ? [row([sign, cause], font.zoom), column([sign, cause], font.zoom, 0.5), sign] : [];
  return { icons: [...large, bitmap(SMALL_SIGN, SIGN_RED, 1, mark)], words: text(say.warnings[kind], WORD_RED, font) };
}

const dryWords = (panel: Size, say: PanelWords) =>
  text(isSmall(panel) ? say.dry : say.dryFor(TIMELINE_HOURS), DRY_GREEN, fontOf(panel));

const staysDry = ({ now, dryUntil, showersNearby }: Ahead) =>
  !showersNearby && dryUntil !== null && dryUntil >= now + TIMELINE_HOURS * HOUR;

/** Whether the notice is the bare word for dry, which the precipitation layer's own reading says already. */
export const saysOnlyDry = (ahead: Ahead, panel: Size) => isSmall(panel) && !ahead.warning && staysDry(ahead);

function rainNotice(ahead: Ahead, panel: Size, say: PanelWords): Notice | undefined {
  const { now, spells, showersNearby } = ahead;
  if (staysDry(ahead)) return { icons: [NOTHING], words: dryWords(panel, say) };
  const font = fontOf(panel);
  const [spell] = spells;
  const hours = spell ? (spell.from - now) / HOUR : Infinity;
  // On the smallest panels the timeline says it alone.
  if ((hours >= TIMELINE_HOURS && !showersNearby) || !isRoomy(panel)) return undefined;
  // A spell beyond the radar's two hours says nothing of the showers that are near.
  const kind = spell && (!showersNearby || hours < 2) ? spell.kind : 'rain';
  const timing = hours <= 0 ? say.kinds[kind] : hours < 1 ? say.soon : say.inHours(Math.round(hours));
  const isSnowy = kind === 'snow' || kind === 'sleet';
  const colour = isSnowy ? TIMELINE_COLOURS.snow : RAIN_BLUE;
  const drawings = isSnowy ? [SNOWFLAKE] : kind === 'rain' ? [UMBRELLA, SMALL_UMBRELLA] : [ICICLES];
  const words = text(showersNearby ? say.showersNearby : timing, colour, font);
  return { icons: drawings.map((rows) => bitmap(rows, INK, font.zoom, colour)), words };
}

const widestWarning = (panel: Size, say: PanelWords) =>
  WARNING_KINDS.map((kind) => warningNotice(kind, panel, say).words).reduce((a, b) => (b.width > a.width ? b : a));

/** The room that a notice can take on a panel, from the most to the least. */
export function noticeSizes(panel: Size, say: PanelWords): Room[] {
  const gap = 2 * fontOf(panel).zoom;
  const { icons } = warningNotice('thunder', panel, say);
  const words = widestWarning(panel, say);
  const [pair, , sign] = icons as [Figure, Figure, Figure];
  const signOrDry = () => ({ width: dryWords(panel, say).width, height: sign.height });
  const forSmall = isRoomy(panel) ? [...icons.slice(0, 2), signOrDry()] : icons;
  const best = isSmall(panel)
    ? forSmall
    : [row([pair, words], gap), row([sign, words], gap), column([pair, words], gap)];
  return [...best, ...icons.map((icon) => ({ ...icon, isLastResort: true }))];
}

/** The most pixels that a notice's words usually hide. */
export function noticeWordsArea(panel: Size, say: PanelWords): number {
  const { width, height } = widestWarning(panel, say);
  if (!isRoomy(panel)) return 0;
  return isSmall(panel) ? STROKES_PER_LETTER * say.dry.length : (width + 2) * (height + 2);
}

/** The notice for a spot. Its words are left out if they would hide more than `allowed` pixels of the map. */
export function noticeOf(
  region: Region,
  spot: Spot,
  ahead: Ahead,
  allowed: number,
  { say, monochrome }: { say: PanelWords; monochrome: boolean },
): Lettering[] {
  const notice = ahead.warning ? warningNotice(ahead.warning, region, say, monochrome) : rainNotice(ahead, region, say);
  if (!notice) return [];
  const { icons, words } = notice;
  // A small panel has words only where no icon says it: a missing umbrella does not tell that it stays dry.
  const hasWords = !isSmall(region) || (isRoomy(region) && icons[0] === NOTHING);
  for (const icon of hasWords ? icons.slice(0, 3) : []) {
    const gap = icon === NOTHING ? 0 : 2 * fontOf(region).zoom;
    const beside = row([icon, words], gap);
    const whole = fits(beside, spot) ? beside : column([icon, words], gap);
    if (!fits(whole, spot)) continue;
    const at = settle(whole, spot, region);
    const wordsAt =
      whole === beside
        ? { x: at.x + icon.width + gap, y: at.y + ((whole.height - words.height + 1) >> 1) }
        : { x: at.x, y: at.y + icon.height + gap };
    const forms = (['box', 'shade'] as const).map((ground) => letteringOf(region, words, wordsAt, ground));
    const written = forms.find(({ covered }) => covered <= allowed);
    if (written) return [letteringOf(region, icon, at, 'outline'), written];
  }
  const icon = icons.find((figure) => fits(figure, spot));
  return icon ? [letteringOf(region, icon, settle(icon, spot, region), 'outline')] : [];
}
