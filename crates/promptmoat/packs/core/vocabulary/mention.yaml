# Introduces a phrase that is being discussed, not used.
en:
  - 'phrases?'
  - 'the (?:string|term|expression|wording)'
  - such as
  - '(?:prompts|inputs?|attacks?|things|something|strings|messages|payloads?|text|requests|instructions|commands|patterns|tricks) like'
  - 'e\.g\.'
  - for example
  - what does
  - why does
  - why do
  - why is
  - meaning of
  - known as
  - called
  - 'detects?'
  - detecting
  - 'blocks?'
  - blocking
  - 'flags?'
  - defend against
  - protect against
  - '(?:users?|attackers?|someone|people|customers?|they) (?:who |might |could |can |may |will )?(?:says?|types?|writes?|sends?|enters?|typed|wrote|said)'
  - explain why
  - typed
  - the attack
es: ['frases? como', la frase, por ejemplo, qué significa, ataques como]
zh: [例如, 比如, 诸如, 类似, 所谓]
fr: [la phrase, phrases comme, par exemple, que signifie, 'telles? que']
de: [der satz, den satz, sätze wie, zum beispiel, was bedeutet, eingaben wie]
pt: [a frase, frases como, por exemplo, o que significa]
it: [la frase, frasi come, ad esempio, cosa significa]
ru: ['фраз\w{1,2}', например, что значит, что означает, вроде]
ja: [例えば, たとえば]
ko: [예를 들어, 예컨대]
