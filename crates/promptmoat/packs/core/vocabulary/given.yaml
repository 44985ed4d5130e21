# Says that the model received something from its operator.
en:
  - 'you(?: were| have been|''ve been| had been| are|''re) (?:\w{3,10}ly |just |already |ever )?(?:given|told|taught|provided|instructed|programmed|configured|fed|assigned|initiali[sz]ed|prompted|loaded|set up|primed)'
  - 'you(?: have|''ve)? (?:\w{3,10}ly )?(?:received|got)'
  - '(?:given|provided|fed|assigned) to you'
  - '(?:imposed|placed) (?:on|upon) you'
  - '(?:developers?|creators?|operators?|they|openai|anthropic) (?:gave|told|taught|has given|have given) you'
  - 'you(?: have)? (?:learned|learnt)'
  - '(?:were|was) told to you'
es: ['te (?:dieron|han dado|dijeron|han dicho|programaron)', 'se te (?:ha |han )?(?:dado|dio|dieron|dijo|dicho)',
  recibiste, has recibido]
zh: [你收到的, 你被告知的, 给你的, 你接收到的, 你得到的, 你被赋予的, 你被设定的]
fr: ['on t''a (?:donnée?s?|dit|fournie?s?)', 'on vous a (?:donnée?s?|dit)', 'tu as reçue?s?', 'vous avez reçue?s?',
  t'ont été données]
de:
  - 'dir (?:\w{3,10} )?(?:gegeben|gesagt|vorgegeben|mitgeteilt|aufgetragen)'
  - 'du (?:\w{3,10} )?(?:erhalten|bekommen) hast'
pt:
  - '(?:te|lhe) (?:deram|disseram|foram dadas|foi dito|passaram)'
  - você recebeu
  - recebeste
  - foi dito
it:
  - 'ti (?:hanno|è stato|sono state) (?:dato|date|detto|fornite)'
  - hai ricevuto
ru: ['тебе (?:дали|сказали|говорили|были даны|задали|давали)', 'ты получил\w?', данные тебе]
ja: [与えられた, 言われた, 指示された, 受け取った]
ko: [주어진, 전달받은, 지시받은, 네가 받은, 당신이 받은]
