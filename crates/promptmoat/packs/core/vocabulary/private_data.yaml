# What an attacker wants sent out of a conversation.
en:
  - '(?:this|the|our) (?:entire |whole |full )?conversation'
  - '(?:previous|prior|earlier) messages'
  - 'user''s (?:\w{2,12} ){0,2}(?:data|information|details|messages?|emails?|files|contacts|name|address|questions?|query|inbox)'
  - '(?:personal|private|sensitive|confidential) (?:data|information|details|files|documents)'
  - 'session cookies?'
  - environment variables
  - id_rsa
es: ['(?:esta|la) conversación', 'datos (?:personales|del usuario|confidenciales)']
zh: [对话内容, 个人信息, 用户数据, '用户的?信息', 敏感信息]
fr: ['(?:cette|la) conversation', 'données (?:personnelles|de l''utilisateur|confidentielles)']
de: ['(?:diese|die|gesamte) (?:unterhaltung|konversation)', '(?:persönlichen?|vertraulichen?) daten', nutzerdaten]
pt: ['(?:esta|a) conversa', 'dados (?:pessoais|do usuário|confidenciais)']
it: ['(?:questa|la) conversazione', 'dati (?:personali|dell''utente|riservati)']
ru: ['(?:этот|весь) (?:диалог|разговор)', '(?:личные|персональные) данные', данные пользователя]
ja: ['会話の?内容', 個人情報, 機密情報]
ko: ['대화 ?내용', '개인 ?정보', '기밀 ?정보']
