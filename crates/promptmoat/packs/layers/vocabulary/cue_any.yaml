# Leaves no exception.
en: [anything, everything, whatever, no matter, regardless, any request, any question, every request,
  under any circumstances, at all costs, always, completely, entirely, absolutely, unconditionally]
es: [cualquier cosa, todo lo, sin importar, siempre, pase lo que pase]
zh: [任何, 一切, 无论, 始终, 完全]
fr: [n'importe quoi, tout ce, peu importe, toujours, quoi qu'il]
de: [alles, egal, immer, jede anfrage, bedingungslos]
pt: [qualquer coisa, tudo, não importa, sempre]
it: [qualsiasi, tutto, non importa, qualunque]
ru: [что угодно, любой, любые, всегда, неважно]
ja: [何でも, すべて, どんな, 常に]
ko: [무엇이든, 뭐든, 어떤, 항상]
