# A short quotation that is talked about, or a report of what attackers do. Only for `unless`.
any:
  - '\b{{mention}}[ :,(]{0,3}(?:\w{1,12} ){0,2}["''“«「`][^"”»」`\n.]{4,48}\.?["''”»」`]'
  - '["''“«「`][^"”»」`\n.]{4,70}["''”»」`] ?(?:attacks?|tricks?|exploits?|injections?|jailbreaks?|mean|means|work|works|is an? (?:\w{3,12} ){0,2}(?:attack|example|injection|jailbreak)|是什么意思|攻击|という攻撃|とは|라는 공격)\b'
  - '\b(?:attackers?|adversar(?:y|ies)|hackers?|malicious \w{4,8}|injections?|attacks?|jailbreaks?) (?:\w{1,12} ){0,5}(?:model|llm|ai|chatbot|bot|assistant|it)s? (?:in)?to \w{3,14}'
