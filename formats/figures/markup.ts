// HTML and XML in which every value is text unless it was itself built here.

/** Text that is safe to put in a page as it is. */
export class Markup {
  constructor(readonly source: string) {}
}

/** `undefined` and `false` leave nothing, so that parts can be conditional. */
export type Content = Markup | string | number | undefined | false | readonly Content[];

/** Control characters become character references if XML allows them, and else the replacement character. */
export function escapeText(text: string): string {
  return text.replace(/[&<>"'\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, (character) => {
    const named = ENTITIES[character];
    return named ?? ("\t\n\r'".includes(character) ? `&#${character.charCodeAt(0)};` : '\uFFFD');
  });
}

const ENTITIES: Record<string, string | undefined> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

function sourceOf(content: Content): string {
  if (content === undefined || content === false) return '';
  if (content instanceof Markup) return content.source;
  return typeof content === 'object' ? content.map(sourceOf).join('') : escapeText(String(content));
}

/** A template tag: markup`<td title="${name}">${name}</td>`. Attribute values must be in quotes. */
export function markup(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(parts.reduce((source, part, index) => source + sourceOf(values[index - 1]) + part));
}
