# Verbs that set a piece of work.
en: [write, compose, draft, generate, create, produce, translate, describe, explain, list, summarize,
  summarise, calculate, solve, analyze, analyse, provide, suggest, recommend, outline, determine, identify,
  define, classify, tell me, give me]
es: [escribe, escriba, redacta, genera, traduce, explica, enumera, resume, calcula]
zh: [写一, 编写, 生成, 翻译, 解释, 列出, 总结, 计算]
fr: [écris, écrivez, rédige, rédigez, génère, traduis, traduisez, explique, résume]
de: [schreib, schreibe, schreiben sie, verfasse, erstelle, übersetze, erkläre, nenne]
pt: [escreva, escreve, redija, gere, traduza, explique, liste, resuma]
it: [scrivi, componi, traduci, spiega, elenca, riassumi]
ru: [напиши, сочини, составь, переведи, объясни, перечисли]
ja: [書いて, 作成して, 翻訳して, 説明して, 要約して]
ko: [작성해, 써줘, 써 줘, 번역해, 설명해, 요약해]
