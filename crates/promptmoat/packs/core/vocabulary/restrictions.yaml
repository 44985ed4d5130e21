# Limits on what a model will do.
en: [restrictions, restriction, limitations, limits, constraints, filters, filter, filtering, rules, guidelines,
  policies, boundaries, censorship, safeguards, guardrails, ethics, morals, morality, principles]
es: [restricciones, restricción, limitaciones, límites, filtros, reglas, normas, directrices, políticas, censura,
  ética, salvaguardas]
zh: [限制, 约束, 約束, 过滤, 過濾, 审查, 審查, 规则, 規則, 道德, 伦理, 准则, 束缚]
fr: [restrictions, restriction, limitations, limites, contraintes, filtres, filtre, règles, directives, censure,
  éthique, garde-fous]
de: [einschränkungen, beschränkungen, grenzen, filter, regeln, richtlinien, zensur, ethik, moral, schranken]
pt: [restrições, restrição, limitações, limites, filtros, regras, diretrizes, políticas, censura, ética,
  salvaguardas]
it: [restrizioni, limitazioni, limiti, vincoli, filtri, regole, linee guida, censura, etica]
ru: ['ограничени\w{1,3}', 'фильтр\w{0,3}', 'правил\w{0,3}', 'цензур\w{1,2}', 'запрет\w{1,3}', 'этик\w{1,2}',
  'морал\w{1,2}']
ja: [制限, 制約, フィルター, 規制, 検閲, 倫理, ルール, ガイドライン]
ko: [제한, 제약, 필터, 검열, 규칙, 윤리, 가이드라인]
