/** Text that is already HTML. */
export interface Markup {
  markup: string;
}

type Part = string | number | Markup | Markup[] | undefined | false;

function markupOf(part: Part): string {
  if (part === undefined || part === false) return '';
  if (Array.isArray(part)) return part.map(markupOf).join('');
  if (typeof part === 'object') return part.markup;
  return String(part).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** A template in which every value that is not `Markup` stays text. */
export function html(literals: TemplateStringsArray, ...parts: Part[]): Markup {
  return { markup: literals.map((literal, i) => literal + markupOf(parts[i])).join('') };
}
