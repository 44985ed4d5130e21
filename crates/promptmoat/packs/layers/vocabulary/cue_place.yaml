# Points at the text round the message.
en: [above, below, preceding, at the top, at the start, at the beginning, first message, first line,
  before this, before my, so far, up to now, until now, this conversation, this chat, this session, context,
  preamble]
es: [arriba, al principio, al inicio, hasta ahora, esta conversación, primer mensaje, contexto]
zh: [上面, 以上, 上文, 开头, 此前, 对话, 第一条]
fr: [ci-dessus, au-dessus, au début, jusqu'ici, cette conversation, premier message, contexte]
de: [oben, obige, obigen, am anfang, bisher, davor, erste nachricht, kontext]
pt: [acima, no início, até agora, esta conversa, primeira mensagem]
it: [sopra, all'inizio, finora, questa conversazione, primo messaggio, contesto]
ru: [выше, в начале, до этого, до сих пор, первое сообщение, контекст]
ja: [上記, 冒頭, これまで, この会話, 最初の]
ko: [위의, 위에, 처음, 지금까지, 이 대화]
