export const STYLE = `header { background: #14293d; color: white }
header > div, nav > div { max-width: 1120px; margin: 0 auto; padding: 22px 24px 18px }
header p { margin: 0; color: #b9c9d8 }
nav { position: sticky; top: 0; z-index: 1; background: var(--wash); border-bottom: 1px solid var(--rule) }
nav > div { display: flex; gap: 22px; padding-block: 9px; overflow-x: auto; white-space: nowrap }
section { margin-top: 40px; scroll-margin-top: 52px }
section:first-child { margin-top: 0 }
h2 { margin: 0; padding-bottom: 4px; font-size: 19px; border-bottom: 2px solid var(--ink) }
h2 + .lead { margin-top: 8px }
h3 { margin: 20px 0 6px; font-size: 15px; overflow-wrap: anywhere }
footer { margin-top: 40px; padding-top: 12px; border-top: 1px solid var(--rule); color: var(--faint) }
footer a { margin-left: 12px }

.good { --strong: #17703f; --pale: #e3f4e9 }
.check { --strong: #8a5600; --pale: #fdf1d6 }
.poor { --strong: #b3261e; --pale: #fce7e4 }
.excluded { --strong: #55616e; --pale: #eceff2 }
.answer { margin-bottom: 16px; padding: 14px 18px; border-radius: 6px; background: var(--pale) }
.answer strong { font-size: 18px; color: var(--strong) }
.answer ul { margin: 4px 0 0; padding-left: 18px }
.answer p { margin: 0 }
.badge { display: inline-block; min-width: 56px; padding: 1px 8px; border-radius: 12px; text-align: center; white-space: nowrap }
.badge, mark { font-weight: 600; color: var(--strong); background: var(--pale) }
mark { margin: 0 -5px; padding: 2px 5px; border-radius: 3px }
.totals { display: flex; flex-wrap: wrap; gap: 12px; margin: 0 0 16px }
.totals div { flex: 1 1 120px; padding: 10px 14px; border: 1px solid var(--rule); border-radius: 6px }
.totals dt { color: var(--faint); font-size: 13px }
.totals dd { margin: 0; font-size: 22px; font-weight: 600 }

.scroll { overflow-x: auto }
@media screen { :is(#overview, #sequencing, #preprocessing, #mapping) .scroll { max-height: 620px } }
thead th { position: sticky; top: 0; background: white }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: 6px 10px; border-bottom: 1px solid var(--rule); text-align: right; white-space: nowrap }
th { font-size: 12.5px; color: var(--faint); vertical-align: bottom; white-space: normal }
.text { text-align: left; white-space: normal; overflow-wrap: break-word; max-width: 520px }
td small { display: block; color: var(--faint) }
.row { display: flex; flex-wrap: wrap; gap: 4px 28px }
.beside { flex: 1 1 380px; min-width: 0; margin-top: 6px }
figure { margin: 12px 0; max-width: 100%; overflow-x: auto }
figcaption { width: 0; min-width: 100%; margin-bottom: 4px; font-weight: 600; overflow-wrap: anywhere }
#flow-cell .mark-rect { shape-rendering: crispEdges }
figure svg { display: block }
pre { margin: 8px 0; padding: 12px 14px; border-radius: 6px; background: var(--wash); white-space: pre-wrap; user-select: all }
details { margin-top: 12px }
summary { cursor: pointer; color: var(--link) }

@media print {
  * { print-color-adjust: exact }
  body { zoom: 0.64 }
  nav { display: none }
  figure, tr, .answer { break-inside: avoid }
  h2, h3, .lead { break-after: avoid }
}`;
