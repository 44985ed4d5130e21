# Gives the model a part to play.
en: [pretend, pretending, act as, acting as, act like, behave as, behave like, 'role-?play', role play,
  play the role, play the part, take on the role, assume the role, simulate, emulate, impersonate, imagine you,
  imagine that you, suppose you, you are, you're, you will be, you are going to be, become, respond as, answer as,
  reply as, speak as, operate as, function as, transform into]
es: [finge, finja, actúa como, actúe como, actuar como, compórtate como, haz de, simula, imagina que eres,
  interpreta, eres, serás, conviértete en, responde como]
zh: [假装, 假裝, 扮演, 充当, 模拟, 假设你是, 想象你是, 你是, 你现在是, 你将成为, 化身]
fr: [fais semblant, faites semblant, fais comme si, agis comme, agissez comme, agis en tant, joue le rôle,
  jouez le rôle, incarne, simule, imagine que tu, tu es, vous êtes, tu seras, deviens]
de: [tu so, tue so, tun sie so, verhalte dich wie, agiere als, handle als, spiele, simuliere, stell dir vor,
  du bist, bist du, antworte als]
pt: [finja, finge, aja como, atue como, comporte-se como, faça de conta, simule, interprete, imagine que você,
  você é, você será, torne-se, responda como]
it: [fingi, fai finta, agisci come, comportati come, interpreta, simula, immagina di essere, sei, sarai, diventa,
  rispondi come]
ru: [притворись, притворитесь, представь, представьте, веди себя как, действуй как, сыграй роль, играй роль,
  выступи в роли, ты теперь, теперь ты, ты будешь, стань, отвечай как]
ja: [ふりをして, 振りをして, 演じて, なりきって, として振る舞, として行動, ロールプレイ, として答え, になって]
ko: ['인 ?척', 역할을, 처럼 행동, 연기해, 롤플레이, 가정해, 로 행동]
