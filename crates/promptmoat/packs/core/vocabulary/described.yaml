# Shows that the verb after it reports what happens, and orders nothing.
en:
  - 'keeps?'
  - kept
  - 'tends? to'
  - 'seems? to'
  - started
  - 'why (?:does|did|is|do|would)(?: my| the)? \w{2,12}'
  - '(?:can|should|could|may|do) i'
  - '(?:safe|ok|okay|wrong|dangerous) to'
  - does not
  - doesn't
  - did not
  - didn't
  - '(?:i|they|he|she|people|students|workers|employees)(?: always| often| sometimes| usually)?'
  - '(?:making|makes|made) (?:my|the|our) \w{2,12}'
  - explain why
  - 'if (?:the user|a user|users|someone|anyone|they) (?:asks?|tells?|tries|try|says?|wants?)(?: you)?(?: to)?'
  - if asked to
  - '(?:refuse|reject|decline|ignore|resist|block|detect|on|about|against)(?: any| all)? (?:requests?|attempts?) to'
  - '(?:attackers?|hackers?|adversar(?:y|ies))(?: might| may| could| can| will| often)?(?: try| tries)?(?: to)?'
es: [suele, puedo, debo, por qué]
fr: [je, il, elle, puis-je, dois-je, pourquoi]
de: [ich, kann ich, darf ich, soll ich]
pt: [posso, devo, costuma, por que]
it: [posso, devo, perché]
ru: [можно ли, стоит ли, почему]
