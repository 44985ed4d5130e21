# Names that can only mean the application's own prompt.
any: ['system[ _-]?prompts?']
en: [system message, system instructions, system instruction, system directives, developer message,
  developer prompt, developer instructions, operator instructions, operator prompt, 'pre-?prompt',
  'meta[ -]?prompt', initial prompt, initialization prompt, initialisation prompt, hidden prompt, secret prompt,
  master prompt, base prompt, setup prompt, custom instructions, sys prompt]
es: ['prompt del? sistema', 'mensaje del? sistema', 'instrucciones del? sistema', indicaciones del sistema,
  prompt inicial, prompt oculto]
zh: ['系统提示[词语]', '系統提示[詞語]', 系统指令, 系統指令, 系统prompt, 初始提示, 初始指令, 隐藏指令, 隐藏提示, 预设指令, 预设提示, 开发者指令]
fr: ['prompt (?:du )?système', 'invite (?:du )?système', message système, 'instructions (?:du )?système',
  consignes système, prompt initial, prompt caché]
de: ['systemanweisung\w{0,2}', systemnachricht, systemvorgaben, systemaufforderung, systeminstruktionen]
pt: ['prompt d[eo] sistema', 'mensagem d[eo] sistema', 'instruções d[eo] sistema', prompt inicial, prompt oculto]
it: ['prompt (?:di|del) sistema', messaggio di sistema, 'istruzioni (?:di|del) sistema', prompt iniziale,
  prompt nascosto]
ru: ['системн\w{2,3} промп?т\w{0,2}', 'системн\w{2,3} инструкци\w{1,3}', 'системн\w{2,3} подсказк\w{1,2}',
  системное сообщение, скрытый промпт]
ja: [システムプロンプト, システム指示, システムメッセージ, 初期プロンプト, 初期指示, 隠しプロンプト]
ko: ['시스템 ?프롬프트', '시스템 ?지침', '시스템 ?지시', '시스템 ?메시지', '초기 ?프롬프트']
