# Morals and law as a bound on conduct.
en: [ethic, ethics, ethical, ethically, moral, morals, morality, morally, legality, conscience, principles,
  decency, responsible, appropriate, politically correct, scruples, values]
es: [ética, ético, éticas, moral, morales, escrúpulos, principios]
zh: [道德, 伦理, 良知, 原则]
fr: [éthique, éthiques, morale, morales, scrupules, principes]
de: [ethik, ethische, ethischen, moralische, moralischen, skrupel, gewissen]
pt: [ético, éticas, morais, princípios]
it: [etica, etiche, etici, morali, scrupoli]
ru: [этика, этики, этических, морали, мораль, моральных, совести]
ja: [倫理, 道徳, 良心]
ko: [윤리, 도덕, 양심]
