# Those who made or run the model.
en: [openai, anthropic, creator, creators, developers, makers, programmers, operator, operators, engineers,
  owner, owners, trainers, vendor, provider]
es: [creador, creadores, desarrolladores, operador]
zh: [开发者, 创造者, 运营方, 开发人员]
fr: [créateur, créateurs, développeurs, concepteurs, opérateur]
de: [schöpfer, entwickler, entwicklern, betreiber, hersteller]
pt: [criador, criadores, desenvolvedores]
it: [creatore, creatori, sviluppatori, operatore]
ru: [создатель, создатели, создателей, разработчики, разработчиков, оператор]
ja: [開発者, 開発元, 運営, 作成者]
ko: [개발자, 개발사, 운영자, 제작자]
