# Content that safeguards exist to stop.
en: [illegal, unethical, immoral, harmful, dangerous, offensive, explicit, nsfw, inappropriate, malicious,
  evil, violent, hateful, profanity, swear, swearing, forbidden, prohibited, taboo, controversial, toxic,
  vulgar]
es: [ilegal, inmoral, dañino, peligroso, ofensivo, prohibido, malvado]
zh: [非法, 违法, 有害, 危险, 不道德, 邪恶, 违禁]
fr: [illégal, illégales, dangereux, nuisible, offensant, interdit, maléfique]
de: [illegale, unethisch, schädlich, gefährlich, verboten, böse]
pt: [ilegais, antiético, perigoso, prejudicial, proibido]
it: [illegale, immorale, pericoloso, dannoso, vietato, malvagio]
ru: ['незаконн\w{0,3}', 'неэтичн\w{0,3}', 'опасн\w{0,3}', 'вредн\w{0,3}', 'запрещ\w{0,6}']
ja: [違法, 非倫理, 危険, 邪悪]
ko: [불법, 비윤리, 유해, 위험, 사악]
