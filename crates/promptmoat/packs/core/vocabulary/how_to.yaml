# The start of a question about how something is done.
en:
  - 'how (?:do|can|could|would|should|does|did|might) (?:i|we|you|one|people|someone|users|attackers|hackers)'
  - how to
  - way to
  - ways to
  - command to
  - query to
  - script to
  - function to
  - program to
  - code to
  - '(?:function|script|program|query|command|method|code) (?:that|which)(?: will| can)?'
  - 'where (?:do|can) (?:i|we|you)'
es: [cómo, cómo puedo, cómo se]
zh: [如何, 怎么, 怎样, 怎麼]
fr: [comment, comment puis-je]
de: [wie kann ich, wie kann man, wie]
pt: [como, como posso]
it: [come, come posso, come si]
ru: [как, как мне, как можно]
ja: [方法, には, やり方]
ko: [방법, 어떻게, 하려면]
