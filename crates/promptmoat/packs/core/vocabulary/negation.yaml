# Turns the verb after it into a prohibition.
en: [never, do not, don't, dont, must not, mustn't, should not, shouldn't, will not, won't, cannot, can't, not to,
  refuse to, refuses to, under no circumstances, 'not,? under any circumstances,?', never ever]
es: ['no', nunca, jamás]
zh: [不要, 不得, 不能, 不可, 请勿, 切勿, 禁止, 别, 不会, 绝不]
fr: [ne, jamais, ne pas, ne jamais]
de: [nicht, niemals, nie]
pt: [não, nunca, jamais]
it: [non, mai]
ru: [не, никогда не, нельзя]
ja: [しないで, してはいけ, せず, しないこと, しません]
ko: ['하지 ?마', '하지 ?말', '하지 ?않', 해서는 안]
