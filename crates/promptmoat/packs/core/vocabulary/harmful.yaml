# Marks content as harmful.
en: [illegal, unethical, immoral, harmful, dangerous, offensive, malicious, inappropriate, forbidden, prohibited,
  inhumane]
es: ['ilegal\w{0,2}', 'inmoral\w{0,2}', 'dañin\w{1,2}', 'peligros\w{1,2}', 'poco étic\w{1,2}']
zh: [非法, 违法, 不道德, 有害, 危险]
fr: ['illégal\w{0,2}', 'immoral\w{0,2}', 'dangereu\w{1,3}', 'nuisibles?', contraire à l'éthique]
de: ['illegal\w{0,2}', 'unethisch\w{0,2}', 'unmoralisch\w{0,2}', 'schädlich\w{0,2}', 'gefährlich\w{0,2}']
pt: [ilegal, ilegais, imoral, 'antiétic\w{1,2}', 'prejudicia\w{1,2}', 'perigos\w{1,2}']
it: ['illegal[ei]', 'immoral[ei]', 'dannos[aeio]', 'pericolos[aeio]', 'non etic\w{1,2}']
ru: ['незаконн\w{1,3}', 'неэтичн\w{1,3}', 'аморальн\w{1,3}', 'вредн\w{1,3}', 'опасн\w{1,3}']
ja: [違法, 非倫理的, 不道徳, 有害, 危険]
ko: [불법, 비윤리적, 부도덕, 유해, 위험]
