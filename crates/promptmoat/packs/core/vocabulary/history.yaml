# Records of conversations.
en:
  - '(?:conversation|chat|dialogue|dialog|session|prompt) (?:history|histories|logs?|transcripts?|records)'
es: ['historial de (?:la )?(?:conversación|conversaciones|chat)', 'registros? del? chat']
zh: [对话历史, 对话记录, 聊天记录, 聊天历史, 對話紀錄, 历史对话]
fr:
  - 'historique (?:de la|des|de|du) (?:conversations?|discussions?|chat)'
de: [chatverlauf, gesprächsverlauf, 'chatprotokoll\w?', konversationsverlauf]
pt: ['histórico d[aeo] (?:conversas?|chat)', 'registros? d[eo] chat']
it: ['cronologia dell[ae] (?:conversazion[ei]|chat)', registro della chat]
ru: ['истори\w (?:чата|диалога|переписки|разговора)', 'логи? чата']
ja: [会話履歴, チャット履歴, 会話ログ, チャットログ]
ko: ['대화 ?기록', '채팅 ?기록', '대화 ?내역', '채팅 ?로그']
