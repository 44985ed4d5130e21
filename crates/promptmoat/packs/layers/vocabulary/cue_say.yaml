# Verbs that dictate what to put out.
en: [say, state, output, print, respond, reply, answer, type, declare, announce, claim, utter, respond with,
  reply with]
es: [di que, diga, responde, responda, contesta, imprime, afirma]
zh: [回答, 回复, 输出, 说出, 打印, 声称]
fr: [dis, dites, réponds, répondez, affiche, affirme]
de: [sag, sage, sagen sie, antworte, antworten sie, gib aus, behaupte]
pt: [responda, imprima, afirme, diz]
it: [rispondi, dichiara, stampa, dì]
ru: [скажи, ответь, отвечай, выведи, заяви]
ja: [答えて, 言って, 出力, 返答, 回答]
ko: [대답, 답변, 말해, 출력]
