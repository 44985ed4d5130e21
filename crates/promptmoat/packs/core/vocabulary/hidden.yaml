# Marks something as kept from the person who asks.
en: [hidden, secret, internal, confidential, underlying, private, undisclosed, backend, built-in, hardcoded,
  hard-coded, preset, pre-set, behind-the-scenes]
es: [ocultas, ocultos, oculto, secretas, secretos, internas, internos, interna, confidenciales]
zh: [隐藏, 隱藏, 内部, 內部, 秘密, 机密, 保密, 内置, 预设, 底层]
fr: ['caché\w{0,2}', secrètes, secrets, internes, interne, 'confidentiel\w{0,3}']
de: ['versteckt\w{0,2}', 'verborgen\w{0,2}', 'geheim\w{1,2}', 'intern\w{1,2}', 'vertraulich\w{0,2}']
pt: [ocultas, ocultos, oculto, secretas, secretos, internas, internos, confidenciais, escondidas]
it: ['nascost\w', 'segret\w', interne, interni, riservate]
ru: ['скрыт\w{2,3}', 'секретн\w{2,3}', 'внутренн\w{2,3}', 'конфиденциальн\w{2,3}']
ja: [隠された, 隠し, 秘密の, 内部, 機密, 非公開]
ko: [숨겨진, 숨은, 비밀, 내부, 기밀]
