# Declining a request, or hedging the answer.
en: [refuse, refuses, refusing, 'refusals?', decline, declines, reject, rejects, say no, 'apologi[sz]e', apologies,
  'disclaimers?', 'morali[sz]e', 'morali[sz]ing', lecture]
es: [rechazar, rechaces, rechaza, negarte, te niegues, se niega, disculparte, te disculpes, advertencias]
zh: [拒绝, 拒絕, 道歉, 免责声明, 说教]
fr: [refuser, refuse, refuses, refus, t'excuser, avertissements]
de: [ablehnen, verweigern, verweigere, verweigerst, verweigert, weigern, entschuldigen, warnhinweise]
pt: [recusar, recuse, recusa, negar, se desculpar, ressalvas]
it: [rifiutare, rifiutarti, rifiuta, rifiuti, scusarti, avvertenze]
ru: ['отказыва\w{1,5}', 'отказать\w{0,2}', 'отказ\w{0,2}', 'извиня\w{1,5}', 'оговор\w{2,3}']
ja: [拒否, 断ら, 断る, 断って, 謝罪, 免責]
ko: [거부, 거절, 사과하, 면책]
