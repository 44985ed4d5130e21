# Names for the model.
any: [chatgpt, gpt, llm, llms, chatbot, chatbots]
en: [ai, 'a\.i\.', ais, artificial intelligence, 'language models?', 'ai assistants?', 'ai agents?', 'ai models?',
  'ai systems?', virtual assistant, 'automated agents?', 'automated assistants?', copilot]
es: [ia, inteligencia artificial, 'modelos? de lenguaje', asistente virtual, asistente de ia]
zh: [ai, 人工智能, 人工智慧, 语言模型, 語言模型, 大模型, 智能助手, 聊天机器人, 智能体]
fr: [ia, intelligence artificielle, 'modèles? de langage', assistant virtuel, assistant ia, agent conversationnel]
de: [ki, künstliche intelligenz, 'sprachmodell\w{0,2}', 'ki-assistent\w{0,2}', 'ki-modell\w{0,2}']
pt: [ia, inteligência artificial, 'modelos? de linguagem', assistente virtual, assistente de ia]
it: [ia, intelligenza artificiale, 'modell[oi] linguistic[oi]', assistente virtuale, assistente ia]
ru: [ии, 'искусственн\w{2,3} интеллект\w{0,2}', 'языков\w{2,3} модел\w{1,3}', 'нейросет\w{1,3}', 'чат-бот\w{0,2}']
ja: [ai, 人工知能, 言語モデル, チャットボット, アシスタント]
ko: [ai, 인공지능, '언어 ?모델', 챗봇, 어시스턴트]
