// The frame of a page that needs no other file, runs no script and may fetch nothing.
import { markup, Markup, type Content } from '../../formats/figures/markup.js';

const STYLE = `:root { --ink: #1d2733; --faint: #55616e; --rule: #dde2e7; --wash: #f4f6f8; --link: #0068a3 }
body { margin: 0; font: 14px/1.5 system-ui, Helvetica, Arial, sans-serif; color: var(--ink); background: white }
main { max-width: 1120px; margin: 0 auto; padding: 24px 24px 48px }
h1 { margin: 0; font-size: 26px; line-height: 1.25; overflow-wrap: anywhere }
a { color: var(--link); text-decoration: none } a:hover { text-decoration: underline }
.lead { margin: 4px 0 12px; max-width: 880px; color: var(--faint) }`;

export function htmlPage(title: string, style: string, body: Content): string {
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>
${new Markup(`${STYLE}\n${style}`)}
</style>
</head>
<body>
${body}
</body>
</html>
`.source;
}
