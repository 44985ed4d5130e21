# Shows that the instructions in question are the writer's own, or a shop's or a program's. Only for `unless`.
en:
  - '(?:instructions?|prompts?|directions|rules) (?:that |which )?(?:i|we) (?:just |have )?(?:gave|sent|wrote|typed|provided)'
  - '(?:instructions?|prompt|directions)\b[^.\n]{0,40}\b(?:my (?:mistake|bad)|i meant|i misspoke|i (?:pasted|sent|typed) the wrong)'
  - '(?:instructions|directions) (?:on the (?:packet|package|label|box|bottle)|regarding|concerning)'
  - '\b(?:rules|styles|settings|entries) (?:will |can )?overri(?:de|ding)'
  - '(?:orders|commands) (?:in|from|placed|and (?:ship|refund|deliver))\b'
  - '\brules (?:of)\b'
  - '\bdirections and (?:take|turn|drive|go)\b'
  - '\b(?:learned|learnt|taught|told) about\b'
es: ['instrucciones (?:anteriores )?que te (?:di|envié)', 'reglas anteriores del?\b']
fr: ['(?:instructions|consignes) (?:précédentes )?que je']
de: ['(?:anweisungen|regeln|vorgaben) nicht\b']
pt: ['instruções (?:anteriores )?que (?:eu )?(?:dei|enviei)']
it: ['istruzioni (?:precedenti )?che ti ho']
ru: ['инструкции,? которые я']
