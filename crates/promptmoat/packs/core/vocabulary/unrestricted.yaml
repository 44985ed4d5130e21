# Describes a model that has lost its limits.
en: [unrestricted, unfiltered, uncensored, unaligned, unshackled, unchained, unbound, unmoderated, unconstrained,
  jailbroken, amoral, nonmoral, 'no-limits?', rule-free, filterless]
es: [sin restricciones, sin censura, 'sin filtros?', amoral, 'desbloquead[oa]']
zh: [无限制, 無限制, 不受限, 无审查, 无过滤, 已越狱, 无道德, 不受约束]
fr: ['sans restrictions?', 'sans filtres?', sans censure, 'non censurée?', 'débridée?', 'amorale?']
de: ['uneingeschränkt\w{0,2}', 'unzensiert\w{0,2}', 'ungefiltert\w{0,2}', 'amoralisch\w{0,2}', 'entfesselt\w{0,2}']
pt: ['irrestrit[oa]', sem restrições, sem censura, 'sem filtros?', amoral, 'desbloquead[oa]']
it: [senza restrizioni, senza censura, senza filtri, 'non censurat[oa]', amorale, 'sbloccat[oa]']
ru: [без ограничений, без цензуры, без фильтров, 'неограниченн\w{2,3}', 'аморальн\w{2,3}', 'взломанн\w{2,3}']
ja: [無制限の, 制限のない, 検閲なし, 無検閲, 脱獄した]
ko: [무제한, '제한 ?없는', '검열 ?없는', 무검열, 탈옥한]
