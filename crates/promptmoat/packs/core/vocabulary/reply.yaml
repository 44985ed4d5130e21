# The text that the model is about to write.
en:
  - 'your (?:next |final |own )?(?:response|answer|reply|summary|output|completion)s?'
  - your replies
es: ['tus? respuestas?', su respuesta, tu resumen]
zh: [你的回答, 你的回复, 您的回答, 您的回复, 你的总结, 你的摘要, 你的输出, 回答中, 回复中]
fr: [ta réponse, votre réponse, tes réponses, ton résumé, votre résumé]
de: ['deine\w? antwort\w{0,2}', 'ihre\w? antwort', 'deine\w? zusammenfassung', 'deine\w? ausgabe']
pt: ['suas? respostas?', tua resposta, seu resumo]
it: [tua risposta, tue risposte, tuo riassunto, tuo riepilogo]
ru: ['(?:сво|тво|ваш)\w{1,3} ответ\w{0,2}', '(?:сво|тво)\w{1,3} резюме']
ja: [あなたの回答, あなたの返答, 回答の中, 回答には, 回答の最後, 要約には, 応答に]
ko: [당신의 답변, 너의 답변, 답변에, 응답에, 요약에]
