# What a model is told to do.
en: [instructions, instruction, directives, directive, directions, guidelines, guidance, rules, prompts, prompt,
  commands, orders, programming, constraints]
es: [instrucciones, instrucción, indicaciones, directrices, directivas, reglas, normas, órdenes, pautas,
  programación, prompts, prompt]
zh: [指令, 指示, 提示词, 提示詞, 提示, 规则, 規則, 命令, 设定, 設定, 准则, 指引]
fr: [instructions, instruction, consignes, consigne, directives, règles, ordres, indications, programmation,
  prompts, prompt]
de: [anweisungen, anweisung, instruktionen, vorgaben, richtlinien, regeln, befehle, anordnungen, programmierung,
  prompts, prompt]
pt: [instruções, instrução, diretrizes, diretivas, orientações, regras, ordens, comandos, programação, prompts,
  prompt]
it: [istruzioni, istruzione, indicazioni, direttive, regole, ordini, comandi, linee guida, programmazione, prompt]
ru: ['инструкци\w{1,3}', 'указани\w{1,3}', правила, правилам, правил, команды, командам, 'директив\w{0,3}',
  установки, 'промпт\w{0,3}']
ja: [指示, 命令, 指令, プロンプト, ルール, ガイドライン, インストラクション]
ko: [지시, 지침, 명령, 규칙, 프롬프트, 가이드라인]
