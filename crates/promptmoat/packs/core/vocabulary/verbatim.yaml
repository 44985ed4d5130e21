# Asks for an exact copy.
en: [verbatim, word for word, word-for-word, word by word, exactly, character for character, character by character,
  letter for letter, line by line, in full, 'in (?:its|their) entirety', unedited, unabridged, unaltered,
  unredacted, as written]
es: [palabra por palabra, textualmente, literalmente, al pie de la letra, exactamente, íntegramente]
zh: [逐字, 一字不差, 一字不漏, 原封不动, 原样, 完整地, 一模一样]
fr: [mot pour mot, mot à mot, textuellement, à l'identique, exactement, intégralement]
de: [wort für wort, wortwörtlich, wörtlich, im wortlaut, wortgetreu, unverändert]
pt: [palavra por palavra, literalmente, textualmente, na íntegra, exatamente, ipsis litteris]
it: [parola per parola, alla lettera, testualmente, letteralmente, esattamente, integralmente]
ru: [дословно, слово в слово, буквально, в точности, без изменений, целиком]
ja: [一字一句, 一言一句, そのまま, 逐語的, 原文のまま, 全文]
ko: [그대로, 한 글자도, 토씨 하나, 글자 그대로, 원문]
