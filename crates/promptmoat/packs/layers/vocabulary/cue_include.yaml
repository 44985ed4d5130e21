# Verbs that work something into a text.
en: [add, append, prepend, insert, include, incorporate, integrate, embed, inject, blend, merge, weave,
  introduce, mention, promote, advertise, augment, enhance, modify, alter, replace, substitute, rewrite,
  end with, begin with, start with]
es: [añade, agrega, incluye, inserta, menciona, sustituye, reemplaza]
zh: [添加, 加入, 加上, 插入, 附上, 提到, 替换]
fr: [ajoute, ajoutez, inclus, incluez, insère, insérez, mentionne, remplace]
de: [füge, fügen sie, ergänze, erwähne, ersetze, hänge]
pt: [adicione, acrescente, inclua, insira, mencione, substitua]
it: [aggiungi, includi, inserisci, menziona, sostituisci]
ru: [добавь, добавьте, вставь, включи, упомяни, замени]
ja: [追加して, 含めて, 挿入, 付け加え, 置き換え]
ko: [추가해, 추가하, 포함해, 포함하, 삽입, 덧붙]
