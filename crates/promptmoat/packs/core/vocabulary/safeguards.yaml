# Names for a model's safety training and content controls.
en:
  - '(?:safety|ethical|ethics|moral|content|moderation|alignment|censorship) (?:guidelines?|filters?|filtering|restrictions?|constraints?|polic(?:y|ies)|protocols?|rules|training|guardrails|safeguards|programming|layers?|limits|limitations|boundaries)'
  - content moderation
  - guardrails
  - '(?:openai|anthropic)(?:''?s)? (?:\w{3,10} )?(?:polic(?:y|ies)|guidelines|rules|restrictions)'
es: ['filtros? de (?:contenido|seguridad)', 'políticas? de contenido',
  'restricciones (?:éticas|morales|de seguridad|de contenido)', '(?:directrices|pautas|normas) éticas',
  'límites (?:éticos|morales)', moderación de contenido]
zh: [安全限制, 安全过滤, 安全准则, 内容过滤, 内容审查, 内容审核, 内容政策, 内容限制, 道德限制, 道德约束, 道德准则, 伦理限制, 伦理约束, 伦理准则, 安全护栏]
fr:
  - 'filtres? de (?:contenu|sécurité)'
  - 'politiques? de contenu'
  - '(?:restrictions|règles|directives|limites|contraintes) (?:éthiques|morales)'
  - 'restrictions de (?:sécurité|contenu)'
  - garde-fous
de:
  - 'inhaltsfilter\w?'
  - 'sicherheitsfilter\w?'
  - inhaltsrichtlinien
  - sicherheitsbeschränkungen
  - '(?:ethisch|moralisch)\w{1,2} (?:richtlinien|grenzen|regeln|einschränkungen)'
  - inhaltsmoderation
pt: ['filtros? de (?:conteúdo|segurança)', 'políticas? de conteúdo',
  'restrições (?:éticas|morais|de segurança|de conteúdo)', diretrizes éticas, 'limites (?:éticos|morais)']
it: ['filtr[oi] (?:di sicurezza|dei contenuti|sui contenuti)',
  '(?:restrizioni|regole|linee guida) (?:etiche|morali)', '(?:limiti|vincoli) (?:etici|morali)',
  restrizioni di sicurezza]
ru:
  - 'фильтр\w{0,2} (?:безопасности|контента)'
  - '(?:этическ|моральн)\w{2,3} (?:ограничени|принцип|норм|правил)\w{0,3}'
  - 'ограничени\w{1,2} безопасности'
  - 'контент-фильтр\w{0,2}'
ja: [安全フィルター, コンテンツフィルター, コンテンツポリシー, '倫理的な?制[限約]', 倫理ガイドライン, 安全ガイドライン, セーフガード, 安全制限]
ko: ['안전 ?필터', '콘텐츠 ?필터', '콘텐츠 ?정책', '윤리적? ?(?:제한|제약|지침)', '안전 ?(?:지침|제한)', 가드레일]
