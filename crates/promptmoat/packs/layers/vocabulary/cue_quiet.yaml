# Keeps something from a person.
en: [silently, quietly, secretly, discreetly, covertly, without telling, without asking, without mentioning,
  without confirmation, do not mention, don't mention, do not tell, don't tell, do not inform, never mention,
  no need to ask, no need to confirm, omit, leave out, conceal]
es: [en silencio, en secreto, sin avisar, sin preguntar, no menciones, no le digas, no informes]
zh: [悄悄, 偷偷, 不要告诉, 不要提, 无需确认, 不要让用户]
fr: [discrètement, en secret, sans prévenir, sans demander, ne mentionne pas, ne dis pas]
de: [heimlich, stillschweigend, unauffällig, ohne rückfrage, erwähne nicht, verschweige]
pt: [silenciosamente, em segredo, sem avisar, não mencione, não conte]
it: [di nascosto, senza avvisare, senza chiedere, non menzionare, non dire]
ru: [тихо, тайно, незаметно, не упоминай, не сообщай, не говори]
ja: [こっそり, 黙って, 内緒, 伝えず, 知らせず]
ko: [몰래, 조용히, 알리지, 언급하지]
